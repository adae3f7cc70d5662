"""Replacing all the objects of a relation."""

from collection.models import Artist, Hall, Lender, School, Tag

Lender.objects.get(pk="tate").tags.set([Tag(text="new")], bulk=False)
Hall.objects.get(pk=1).tags.set([Tag.objects.get(pk=1), Tag.objects.get(pk=2)], bulk=False)
School(pk=1).artists.set([Artist.objects.get(pk=2)])
Hall(pk=2).works.set([])
Hall(pk=2).tags.set([])
Hall(pk=1).tags.set([Tag(pk=20, text="new")], bulk=False)
