from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from .models import Member


class MemberMiddleware:
    """Gives each request the `member` who is signed in, or None."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        request.member = None
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Callable, args: tuple, kwargs: dict) -> None:
        if request.resolver_match.app_name != "admin" and request.user.is_authenticated:
            request.member = Member.objects.filter(user=request.user).first()
