"""Every kind of index and constraint."""

import datetime
from decimal import Decimal

from django.contrib.postgres import indexes as pg
from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import ArrayField, DateRangeField, RangeOperators
from django.contrib.postgres.search import SearchVector, SearchVectorField
from django.db import models
from django.db.models import CheckConstraint, Deferrable, F, Index, Q, UniqueConstraint, Value
from django.db.models.functions import Collate, Length, Lower, Now, Upper


class Supplier(models.Model):
    code = models.CharField(primary_key=True, max_length=8)
    name = models.CharField(max_length=80, unique=True)
    slug = models.SlugField()
    plain_slug = models.SlugField(db_index=False)
    notes = models.TextField(db_index=True)
    rank = models.PositiveSmallIntegerField(db_index=True, null=True)
    details = models.JSONField(null=True)


class Named(models.Model):
    name = models.CharField(max_length=80)

    class Meta:
        abstract = True
        indexes = [Index(fields=["name"]), Index(Upper("name"), name="%(app_label)s_%(class)s_upper")]


class Shelf(Named):
    pass


class ColdShelf(Shelf):
    degrees = models.IntegerField(db_index=True)

    class Meta:
        indexes = [Index(fields=["degrees", "shelf_ptr"])]


class Item(models.Model):
    supplier = models.ForeignKey(Supplier, models.CASCADE)
    maker = models.ForeignKey(Supplier, models.CASCADE, "made", to_field="name", db_column="Maker", null=True)
    shelf = models.ForeignKey(Shelf, models.CASCADE, db_index=False)
    loose_shelf = models.ForeignKey(Shelf, models.CASCADE, "loose", db_constraint=False)
    successor = models.OneToOneField("self", models.SET_NULL, null=True)
    resellers = models.ManyToManyField(Supplier, "resold")
    loose_resellers = models.ManyToManyField(Supplier, "loosely_resold", db_constraint=False)
    title = models.CharField(max_length=80, db_default="50% 'off'")
    count = models.PositiveIntegerField(db_default=0)
    price = models.DecimalField(max_digits=8, decimal_places=2, db_default=Decimal("1.50"))
    active = models.BooleanField(db_default=True)
    added = models.DateTimeField(db_default=Now())
    due = models.DateField(db_default=datetime.date(2024, 1, 2), null=True)
    batch = models.IntegerField(db_default=Value(1) + 2)
    worth = models.GeneratedField(
        expression=F("count") * 2, output_field=models.IntegerField(), db_persist=True, db_index=True
    )

    class Meta:
        unique_together = [("supplier", "title"), ("shelf", "count", "batch")]
        indexes = [
            Index(fields=["title", "-count"]),
            Index(fields=["-supplier"]),
            pg.HashIndex(fields=["batch"]),
            Index(fields=["maker_id", "price"], name="item_named"),
            Index(fields=["count"], condition=Q(active=True, title__startswith="a"), name="item_partial"),
            Index(fields=["price"], include=["title", "supplier"], name="item_covering"),
            Index(fields=["title", "-count"], opclasses=["varchar_pattern_ops", "int4_ops"], name="item_opclasses"),
            Index(Lower("title").desc(), "count", F("batch").asc(), F("count") + 1, name="item_expressions"),
            Index(Length("title"), condition=Q(count__gt=0) | Q(due=None), include=["count"], name="item_all"),
        ]
        constraints = [
            CheckConstraint(condition=Q(price__gte=0) & ~Q(title=""), name="item_priced"),
            UniqueConstraint(fields=["supplier", "batch"], name="item_plain"),
            UniqueConstraint(fields=["title"], condition=Q(active=True), name="item_one_active"),
            UniqueConstraint(Lower("title").desc(), "supplier", name="item_caseless"),
            UniqueConstraint(fields=["batch"], include=["count"], name="item_unique_covering"),
            UniqueConstraint(fields=["title"], opclasses=["varchar_pattern_ops"], name="item_unique_opclass"),
            UniqueConstraint(fields=["count"], deferrable=Deferrable.DEFERRED, name="item_deferred"),
            UniqueConstraint(fields=["price"], deferrable=Deferrable.IMMEDIATE, name="item_immediate"),
            UniqueConstraint(fields=["due"], nulls_distinct=False, name="item_one_null"),
            UniqueConstraint(fields=["due"], nulls_distinct=True, condition=Q(count=1), name="item_many_nulls"),
        ]


class ConsignmentAwaitingInspectionAtTheNorthernBorderCrossingPoint(models.Model):
    the_supplier_who_is_responsible_for_the_papers = models.ForeignKey(Supplier, models.CASCADE)
    reference_number_as_it_is_printed_on_the_papers = models.CharField(max_length=9, db_index=True)
    day_on_which_it_reached_the_border = models.DateField()
    items = models.ManyToManyField(Item)

    class Meta:
        unique_together = [
            ("the_supplier_who_is_responsible_for_the_papers", "reference_number_as_it_is_printed_on_the_papers"),
            (
                "the_supplier_who_is_responsible_for_the_papers",
                "reference_number_as_it_is_printed_on_the_papers",
                "day_on_which_it_reached_the_border",
            ),
        ]
        indexes = [Index(fields=["-reference_number_as_it_is_printed_on_the_papers"])]


class Legacy(models.Model):
    pk = models.CompositePrimaryKey("item", "line")
    item = models.ForeignKey(Item, models.CASCADE)
    line = models.IntegerField()
    a_column_with_a_name_that_is_long_enough_to_be_cut_in_an_index = models.IntegerField(db_index=True)

    class Meta:
        db_table = "9_legacy"
        constraints = [CheckConstraint(condition=Q(line__gt=0), name="legacy_line")]
        indexes = [Index(fields=["line"])]


class Underscored(models.Model):
    größe = models.IntegerField(db_index=True)
    a_column_with_a_name_that_is_long_enough_to_be_cut_in_an_index = models.IntegerField(db_index=True)

    class Meta:
        db_table = '"_Quoted"'
        indexes = [Index(fields=["größe"])]


class TitleIndex(pg.GinIndex):
    pass


class OwnIndex(Index):
    suffix = "own"


class Listing(models.Model):
    item = models.ForeignKey(Item, models.CASCADE)
    title = models.CharField(max_length=80)
    sorted_title = models.CharField(max_length=80, db_collation="C", db_index=True)
    tags = ArrayField(models.CharField(max_length=20), db_index=True)
    facts = models.JSONField()
    words = SearchVectorField()
    period = DateRangeField()
    seen = models.DateTimeField()

    class Meta:
        required_db_vendor = "postgresql"
        indexes = [
            pg.GinIndex(fields=["words"]),
            pg.GinIndex(fields=["tags"], fastupdate=False, gin_pending_list_limit=128),
            pg.GinIndex(fields=["facts"], opclasses=["jsonb_path_ops"], name="listing_facts"),
            pg.GinIndex(pg.OpClass(Upper("title"), name="gin_trgm_ops"), name="listing_trigrams"),
            pg.GinIndex(SearchVector("title", config="english"), name="listing_search"),
            TitleIndex(fields=["title"]),
            OwnIndex(fields=["title"]),
            pg.GistIndex(fields=["period"], buffering=True, fillfactor=80),
            pg.GistIndex(fields=["period"], include=["title"], condition=Q(title="a"), fillfactor=70, name="listing_g"),
            pg.BrinIndex(fields=["seen"], autosummarize=True, pages_per_range=16),
            pg.BTreeIndex(fields=["seen"], fillfactor=90, deduplicate_items=False),
            pg.HashIndex(fields=["title"], fillfactor=60),
            pg.SpGistIndex(fields=["period"]),
            Index(F("seen").desc(nulls_last=True), Collate("title", "C"), name="listing_orders"),
            Index(pg.OpClass(Collate(Lower("title"), "C").desc(), name="text_pattern_ops"), name="listing_wrapped"),
            Index(F("facts__size"), name="listing_key"),
        ]
        constraints = [
            ExclusionConstraint(
                name="listing_overlap",
                expressions=[("period", RangeOperators.OVERLAPS), ("item", RangeOperators.EQUAL)],
            ),
            ExclusionConstraint(
                name="listing_exclusion",
                expressions=[(pg.OpClass("period", name="range_ops"), "-|-"), (Lower("title"), "=")],
                condition=Q(title__gt="a"),
                include=["seen"],
                deferrable=Deferrable.DEFERRED,
            ),
            ExclusionConstraint(name="listing_spgist", expressions=[("period", "&&")], index_type="spgist"),
            UniqueConstraint(pg.OpClass(Lower("title"), name="text_pattern_ops"), name="listing_unique"),
        ]


class Fingerprint(models.Model):
    first = models.IntegerField()
    second = models.IntegerField()

    class Meta:
        # It needs an extension, so its table is only written down.
        managed = False
        required_db_vendor = "postgresql"
        indexes = [pg.BloomIndex(fields=["first", "second"], length=80, columns=[2, 3])]
