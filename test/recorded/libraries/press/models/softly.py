from django.db import models
from safedelete.config import DELETED_VISIBLE_BY_PK, HARD_DELETE, NO_DELETE, SOFT_DELETE_CASCADE
from safedelete.managers import SafeDeleteManager
from safedelete.models import SafeDeleteModel


class Customer(SafeDeleteModel):
    name = models.CharField(max_length=50)


class Order(SafeDeleteModel):
    _safedelete_policy = SOFT_DELETE_CASCADE
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="orders")
    total = models.IntegerField()


class ByKeyManager(SafeDeleteManager):
    _safedelete_visibility = DELETED_VISIBLE_BY_PK


class Invoice(SafeDeleteModel):
    _safedelete_policy = NO_DELETE
    total = models.IntegerField()

    objects = ByKeyManager()


class Quote(SafeDeleteModel):
    _safedelete_policy = HARD_DELETE
