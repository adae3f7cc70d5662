"""Rows that a view fetches, in a file that takes no lock."""

from crossings.models import *
from django.views.generic import UpdateView
from rest_framework import serializers


class TopUp(UpdateView):
    model = TravelCard

    def form_valid(self, form):
        self.object.balance += 10  # expect: lost-update
        self.object.save()
