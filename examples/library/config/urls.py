from django.contrib import admin
from django.contrib.auth.views import LoginView
from django.urls import include, path

urlpatterns = [
    path("", include("lending.urls")),
    path("api/", include("lending.api")),
    path("admin/", admin.site.urls),
    path("login/", LoginView.as_view(), name="login"),
]
