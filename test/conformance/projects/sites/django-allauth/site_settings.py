SECRET_KEY = "only for checks"
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
TIME_ZONE = "Europe/London"
STATIC_URL = "/static/"
SITE_ID = 1
MIDDLEWARE = ["allauth.account.middleware.AccountMiddleware"]
PARTS = "account headless idp.oidc mfa socialaccount socialaccount.providers.openid usersessions".split()
INSTALLED_APPS = [
    *(f"django.contrib.{name}" for name in ("admin", "auth", "contenttypes", "humanize", "sessions", "sites")),
    "allauth",
    *(f"allauth.{name}" for name in PARTS),
]
