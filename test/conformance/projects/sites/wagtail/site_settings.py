SECRET_KEY = "only for checks"
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
TIME_ZONE = "Europe/London"
STATIC_URL = "/static/"
WAGTAIL_SITE_NAME = "Checks"
PARTS = "admin documents embeds images locales search sites snippets users".split()
EXTRAS = "forms frontend_cache redirects routable_page search_promotions settings simple_translation".split()
INSTALLED_APPS = [
    *(f"wagtail.contrib.{name}" for name in EXTRAS),
    *(f"wagtail.{name}" for name in PARTS),
    "wagtail",
    "modelcluster",
    "taggit",
    *(f"django.contrib.{name}" for name in ("admin", "auth", "contenttypes", "sessions", "messages", "staticfiles")),
]
