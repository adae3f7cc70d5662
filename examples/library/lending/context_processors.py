from django.http import HttpRequest

from .models import Genre


def navigation(request: HttpRequest) -> dict[str, object]:
    member = request.member
    return {
        "menu_genres": Genre.objects.all(),
        "open_loan_count": member.loans.open().count() if member else 0,
    }
