from datetime import UTC, datetime

from model_utils import Choices
from press.models.utilities import Advert, Article, Chain, Coupon, Kiosk, Letter, Offer, Outlet, Review, Sale, Shop

JUNE = datetime(2024, 6, 1, tzinfo=UTC)

Article.objects.all()
Article.live.all()
Article.draft.filter(title="Emma").count()
Article.titled.all()
Article.lengthy.values("title")
Article.objects.filter(status=Article.STATUS.draft, length=Article.LENGTH.long)
Article.objects.filter(title=Article.STATUS["live"])
Article.objects.filter(length__in=[value for value, _ in Article.LENGTH.subset("long")])
Article.objects.filter(status__in=[value for value, _ in Article.STATUS + Choices("gone")])
Article.objects.filter(length=len(Article.STATUS), title="x" if "live" in Article.STATUS else "y")
Article.objects.filter(title=Choices(("Group", ["a", ("b", "B")])).b)
Article.objects.create(title="Kim")
Article.objects.get(pk=1).save()
Article.objects.get(pk=1).save(update_fields=["title"])
Article.objects.get(pk=1).save(update_fields=["status"])
Article.objects.get(pk=1).save(update_fields=[])
Article.objects.filter(pk=1).update(title="Kim")
Article.objects.bulk_create([Article(title="Kim")])
Review.objects.create(verdict="Fair")
Review.objects.create(verdict="Fair", stage="written")
Review.objects.get(pk=1).save()
Letter.objects.values()
Letter.objects.create(body="Dear", subject="Hello", token="abc")
Offer.objects.all()
Offer.timeframed.all()
Advert.objects.all()
Advert.available_objects.all()
Advert.all_objects.all()
Advert.available_objects.filter(article=1).delete()
Advert.all_objects.get(pk=1).delete()
Advert.all_objects.get(pk=1).delete(soft=False)
Article.objects.get(pk=1).advert_set.all()
Outlet.objects.all()
Outlet.objects.select_subclasses()
Outlet.objects.select_subclasses(Kiosk).filter(town="Sligo")
Outlet.objects.select_subclasses("shop__chain", "kiosk")
Outlet.objects.select_subclasses(Chain)
Shop.objects.select_subclasses()
Outlet.objects.filter(town="Cork").select_subclasses().count()
Outlet.objects.get_subclass(pk=3)
Coupon._default_manager.all()
Coupon.valid.all()
Sale._default_manager.count()
Article.objects.create(title="Kim", created=JUNE)
Article.objects.create(title="Kim", modified=JUNE)
Outlet.objects.select_subclasses("kiosk", "shop").values("town")
Outlet.objects.instance_of(Kiosk)


def story_status_changes():
    article = Article.objects.get(pk=2)
    article.status = Article.STATUS.live
    return article.save()


def story_monitor_waits_for_a_value():
    review = Review.objects.get(pk=1)
    review.stage = "written"
    return review.save()


def story_subclass_is_returned():
    outlet = Outlet.objects.get_subclass(pk=3)
    return Article.objects.filter(title=outlet.brand).count()
