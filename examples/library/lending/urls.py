from django.urls import path

from . import views

urlpatterns = [
    path("", views.home, name="home"),
    path("books/", views.BookList.as_view(), name="book-list"),
    path("books/new/", views.BookCreate.as_view(), name="book-create"),
    path("books/<int:pk>/", views.BookDetail.as_view(), name="book-detail"),
    path("books/<int:pk>/edit/", views.BookUpdate.as_view(), name="book-update"),
    path("books/<int:pk>/delete/", views.BookDelete.as_view(), name="book-delete"),
    path("books/<int:pk>/copies/", views.edit_copies, name="book-copies"),
    path("catalog/", views.Catalog.as_view(), name="catalog"),
    path("search/", views.BookSearch.as_view(), name="search"),
    path("acquired/<int:year>/", views.Acquisitions.as_view(), name="acquisitions"),
    path("authors/", views.AuthorList.as_view(), name="author-list"),
    path("authors/<int:pk>/", views.author_detail, name="author-detail"),
    path("genres/", views.edit_genres, name="genres"),
    path("genres/<slug:slug>/", views.genre_detail, name="genre-detail"),
    path("reviews/", views.review_list, name="review-list"),
    path("branches/", views.branch_list, name="branch-list"),
    path("branches/<int:pk>/", views.BranchDetail.as_view(), name="branch-detail"),
    path("branches/<int:pk>/barcodes/", views.Barcodes.as_view(), name="barcodes"),
    path("statistics/", views.Statistics.as_view(), name="statistics"),
    path("loans/mine/", views.MyLoans.as_view(), name="my-loans"),
    path("loans/reminders/", views.reminders, name="reminders"),
    path("loans/overdue/", views.OverdueLoans.as_view(), name="overdue"),
    path("loans/new/", views.LoanCreate.as_view(), name="loan-create"),
    path("loans/<int:pk>/edit/", views.LoanUpdate.as_view(), name="loan-update"),
]
