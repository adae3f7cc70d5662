from django import forms

from .models import Book, Copy, Genre, Loan


class BookForm(forms.ModelForm):
    class Meta:
        model = Book
        fields = ["title", "author", "publisher", "genres", "acquired"]
        widgets = {"genres": forms.CheckboxSelectMultiple}


class LoanForm(forms.ModelForm):
    class Meta:
        model = Loan
        fields = ["copy", "member", "due"]  # N+1: the label of each copy reads its book


class LoanChangeForm(LoanForm):
    def __init__(self, *args: object, **options: object) -> None:
        super().__init__(*args, **options)
        self.fields["copy"].queryset = Copy.objects.select_related("book")


GenreFormSet = forms.modelformset_factory(Genre, fields=["name", "slug"], extra=1)
CopyFormSet = forms.inlineformset_factory(Book, Copy, fields=["barcode", "branch"], extra=1)
