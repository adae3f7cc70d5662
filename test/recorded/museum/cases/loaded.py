"""What a manager prefetches, where Django itself uses the manager."""

from collection.models import Artist, Hall, Lender, Loan, Payment, Tag, Work

halls = Hall.objects.order_by("pk")
payments = Payment.objects.order_by("pk")


def first_of(items):
    for item in items:
        return item


Payment(loan_id=1).loan
Payment(loan_id=1).loan.lender
Work(pk=1).loan
Work(pk=1).loan.lender
Tag.objects.get(pk=7).target
first_of(first_of(halls.prefetch_related("works").get(pk=2).works.all()).artists.all())
payments.prefetch_related("loan").get(pk=1).loan.lender
Loan.objects.filter(pk=1).delete()
Artist.objects.filter(pk=1).delete()
first_of(Work.objects.get(pk=1).artists.all()).school
Work.objects.filter(pk=1).delete()
Lender(pk="1").delete()
