export const PACKAGES = ".venv/lib/python3.12/site-packages";

const SETTINGS = `import os
from pathlib import Path

from dotenv import load_dotenv

load_dotenv(Path(__file__).resolve().parent.parent / ".env")

INSTALLED_APPS = ["django.contrib.auth", "django.contrib.contenttypes", "core", "shop", "blog", "labels"]
DATABASES = {"default": {"ENGINE": "django.db.backends." + os.getenv("ENGINE", "sqlite3"), "NAME": "db"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = os.getenv("ZONE", "UTC")
TITLE_LENGTH = int(os.getenv("TITLE_LENGTH", "80"))
try:
    from .local import *
except ImportError:
    pass
`;

const CORE = `from django.conf import settings
from django.db import models

from .choices import State
from .managers import LiveManager, StateQuerySet


def money():
    return models.DecimalField(max_digits=8, decimal_places=2, default=0)


class Stamped(models.Model):
    created = models.DateTimeField(auto_now_add=True)
    state = models.CharField(max_length=8, choices=State.choices, default=State.DRAFT)
    objects = StateQuerySet.as_manager()

    class Meta:
        abstract = True
        ordering = ["-created"]


class Owned(Stamped):
    owner = models.ForeignKey("core.Person", models.CASCADE, related_name="%(class)s_owned")

    class Meta(Stamped.Meta):
        abstract = True


class Person(models.Model):
    name = models.CharField(max_length=40)
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.SET_NULL, null=True)
    friends = models.ManyToManyField("self")

    class Meta:
        ordering = ["name"]

    def label(self):
        return self.name
`;

const SHOP = `from django.conf import settings
from django.db import models

from core.managers import LiveManager
from core.models import Owned, Person, money

try:
    from extras import CodeField
except ImportError:
    CodeField = models.IntegerField


class Product(Owned):
    name = models.CharField(max_length=settings.TITLE_LENGTH)
    price = money()
    code = CodeField(null=True)
    labels = models.ManyToManyField("labels.Label", related_name="products")

    def label(self):
        return self.name


class Book(Product):
    pages = models.IntegerField(default=100)
    authors = models.ManyToManyField(Person, through="Credit", related_name="books")


class LiveBook(Book):
    objects = LiveManager()

    class Meta:
        proxy = True
        ordering = ["pages"]


class Credit(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
    person = models.ForeignKey(Person, models.CASCADE)
    share = models.IntegerField(default=1)

    class Meta:
        unique_together = [("book", "person")]
`;

const POST = `from django.db import models

from core.models import Owned
from labels.models import Labelled


class Post(Owned, Labelled):
    name = models.CharField(max_length=90)
    product = models.ForeignKey("shop.Product", models.SET_NULL, null=True, related_name="posts")

    class Meta:
        ordering = ["product", "name"]

    def label(self):
        return self.name
`;

const COMMENT = `from django.contrib.contenttypes.fields import GenericForeignKey
from django.db import models

from .post import Post


class Comment(models.Model):
    post = models.ForeignKey(Post, models.CASCADE, related_name="comments")
    name = models.TextField()
    content_type = models.ForeignKey("contenttypes.ContentType", models.CASCADE)
    object_id = models.IntegerField()
    about = GenericForeignKey()


class Archive(models.Model):
    name = models.TextField()


# What one model has depends on the fields of another.
for field in Post._meta.fields:
    Archive.add_to_class(f"old_{field.name}", models.TextField(null=True))
`;

const LABELS = `from django.db import models


class Label(models.Model):
    name = models.SlugField(unique=True)


class Labelled(models.Model):
    main_label = models.ForeignKey(Label, models.PROTECT, null=True)

    class Meta:
        abstract = True
`;

const MANAGERS = `from django.db import models

from .choices import State


class StateQuerySet(models.QuerySet):
    def live(self):
        return self.filter(state=State.LIVE)


class LiveManager(models.Manager):
    def get_queryset(self):
        return super().get_queryset().exclude(state=State.DRAFT)
`;

const SIGNALS = `from django.db.models.signals import post_delete, pre_save
from django.dispatch import receiver

from .models import Credit, Product

COLUMNS = [field.name for field in Product._meta.concrete_fields]


@receiver(post_delete, sender=Credit)
def forget(sender, instance, **kwargs):
    Product.objects.filter(pk=instance.book_id).update(name="")


@receiver(pre_save, sender="blog.Post")
def rename(sender, instance, **kwargs):
    instance.name = "saved"
`;

const FORMS = `from django import forms

from core.models import Person

from .models import Book

EDITABLE = [field.name for field in Book._meta.fields if field.editable]
RELATED = [field.name for field in Person._meta.get_fields() if field.is_relation]


class BookForm(forms.ModelForm):
    class Meta:
        model = Book
        fields = EDITABLE
`;

const VIEWS = `from core.models import Person
from .models import Book, Credit, Product


def cheap(limit):
    return Product.objects.filter(price__lt=limit)


def listing(request):
    for book in Book.objects.all():
        print(book.owner.name, book.link, book.label())
    return cheap(5).filter(extra=1)


def credits(request):
    if request.GET.get("all"):
        return Credit.objects.order_by("book", "person")
    return Person.objects.filter(linked__name=None)


def untyped(product):
    return product.posts.filter(extra__gt=1)
`;

const IMPORTS = `from django.apps import apps
from django.contrib.auth.models import User
from django.db.models import Count
from blog.models import Archive, Comment, Post
from core.models import Person
from labels.models import Label
from shop.forms import EDITABLE, RELATED
from shop.models import Book, Credit, LiveBook, Product
from shop.signals import COLUMNS
from shop.views import cheap
`;

const MODELS = ["Person", "Product", "Book", "LiveBook", "Credit", "Post", "Comment", "Archive", "Label"];

export const KNOWN_LOOKUP = `User.objects.filter(username__exact="a")`;

/** Each has a function of its own in `queries.py`, so that asking for one runs no other. Some name what only a later change adds. */
export const QUERIES = [
  ...MODELS.map((model) => `${model}.objects.all()`),
  ...MODELS.map((model) => `${model}.objects.filter(extra="1")`),
  ...["Person", "Book", "Label", "User"].map((model) => `${model}.objects.filter(missing=1)`),
  ...["Person", "Credit", "Post", "Label"].map((model) => `${model}.objects.all().delete()`),
  `Comment.objects.select_related()`,
  `Comment.objects.filter(post__product__book__authors__name="a").order_by("post")`,
  `Product.objects.live().filter(created__date="2024-01-01", code="7")`,
  `Product.objects.select_related("link", "book")`,
  `Person.objects.annotate(n=Count("linked")).exclude(friends__books__pages=1)`,
  `Label.objects.filter(products__posts__name__differs="a")`,
  `Book.objects.create(name="a", owner_id=1)`,
  `Post.objects.create(owner_id=1)`,
  `Person(pk=1).product_owned.all()`,
  `Person(pk=1).linked.all()`,
  `Product.objects.filter(name=Product(name="a").label())`,
  `Book.objects.values(*EDITABLE)`,
  `Person.objects.values(*RELATED)`,
  `Product.objects.values(*COLUMNS)`,
  `apps.get_model("shop", "Added").objects.all()`,
  `Label.objects.filter(name__in=[model.__name__ for model in apps.get_models()])`,
  `cheap(3)`,
  KNOWN_LOOKUP,
];

const RETURN = "    return ";
const FUNCTIONS = QUERIES.map((query, index) => `def query_${index}():\n${RETURN}${query}\n`);

/** Of an offset in one of the queries. */
export function placeIn(query: string, offset: number): { line: number; column: number } {
  return { line: IMPORTS.split("\n").length + 2 * QUERIES.indexOf(query) + 1, column: RETURN.length + offset + 1 };
}

/** The project as each run finds it. */
export const ORIGINAL: Readonly<Record<string, string>> = {
  "manage.py": `import os\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")\n`,
  ".env": "ZONE=Europe/Berlin\n",
  "config/__init__.py": "",
  "config/settings.py": SETTINGS,
  "config/other.py": `from .settings import *\nUSE_TZ = False\nDEFAULT_AUTO_FIELD = "django.db.models.AutoField"\n`,
  "core/__init__.py": "",
  "core/choices.py": `from django.db import models\n\n\nclass State(models.TextChoices):\n    DRAFT = "draft"\n    LIVE = "live"\n`,
  "core/managers.py": MANAGERS,
  "core/models.py": CORE,
  "shop/__init__.py": "",
  "shop/apps.py": `from django.apps import AppConfig\n\n\nclass ShopConfig(AppConfig):\n    name = "shop"\n\n    def ready(self):\n        from . import signals\n`,
  "shop/forms.py": FORMS,
  "shop/models.py": SHOP,
  "shop/signals.py": SIGNALS,
  "shop/views.py": VIEWS,
  "blog/__init__.py": "",
  "blog/models/__init__.py": "from .post import Post\nfrom .comment import Archive, Comment\n",
  "blog/models/comment.py": COMMENT,
  "blog/models/post.py": POST,
  "queries.py": IMPORTS + FUNCTIONS.join(""),
  ".venv/pyvenv.cfg": "include-system-site-packages = false\n",
  [`${PACKAGES}/django-5.2.1.dist-info/METADATA`]: "Name: Django\n",
  [`${PACKAGES}/labels/__init__.py`]: "",
  [`${PACKAGES}/labels/models.py`]: LABELS,
};
