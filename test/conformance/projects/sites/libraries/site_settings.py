SECRET_KEY = "only for checks"
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
TIME_ZONE = "Europe/London"
INSTALLED_APPS = ["django.contrib.contenttypes", "mptt", "taggit", "shelf"]
