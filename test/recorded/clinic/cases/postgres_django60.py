"""What Django 6.0 added to django.contrib.postgres."""

from care.models import Remark
from django.contrib.postgres.aggregates import ArrayAgg, StringAgg
from django.contrib.postgres.search import Lexeme, SearchQuery, SearchVector
from django.db.models import F, Q, Value

remarks = Remark.objects.order_by("pk").alias(words=SearchVector("text")).values("pk")

remarks.filter(words=SearchQuery(Lexeme("well")))
remarks.filter(words=SearchQuery(Lexeme("we", prefix=True, weight="D") | ~Lexeme("it's  (quiet)"), config="simple"))
remarks.filter(words=SearchQuery(~(Lexeme("went") & (Lexeme("well") | Lexeme("late", invert=True)))))
remarks.filter(words=SearchQuery(Lexeme("")))
remarks.filter(words=SearchQuery(Lexeme(3)))
remarks.filter(words=SearchQuery(Lexeme("well", weight="E")))
remarks.filter(words=SearchQuery(Lexeme("well") & "went"))
Remark.objects.aggregate(x=StringAgg("key", Value("-"), order_by="pk"))
Remark.objects.aggregate(x=StringAgg("key", F("text"), order_by="pk", filter=Q(pk__gt=1)))
