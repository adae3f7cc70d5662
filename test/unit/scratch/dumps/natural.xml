<?xml version="1.0" encoding="utf-8"?>
<django-objects version="1.0">
 <object model="museum.room">
  <field name="wing" type="CharField">east</field>
  <field name="number" type="IntegerField">1</field>
 </object>
 <object model="museum.room">
  <field name="wing" type="CharField">no</field>
  <field name="number" type="IntegerField">1</field>
 </object>
 <object model="museum.exhibit" pk="1">
  <field name="title" type="CharField">Émile's &lt;vase&gt; &amp; co</field>
  <field name="room" rel="ManyToOneRel" to="museum.room"><natural>no</natural><natural>1</natural></field>
  <field name="insured" type="DecimalField">1200.50</field>
  <field name="weight" type="FloatField">2.0</field>
  <field name="on_loan" type="BooleanField">True</field>
  <field name="made" type="DateField">1889-05-06</field>
  <field name="arrived" type="DateTimeField">2024-10-27T00:30:00.250000+00:00</field>
  <field name="lit_from" type="TimeField">10:30:00</field>
  <field name="tour" type="DurationField">1 00:05:00</field>
  <field name="tag" type="UUIDField">00000000-0000-0000-0000-000000000007</field>
  <field name="facts" type="JSONField">{"size": [1, 2.5], "note": null}</field>
  <field name="scan" type="BinaryField">AP8=</field>
  <field name="toured" rel="ManyToManyRel" to="museum.room"><object><natural>east</natural><natural>1</natural></object><object><natural>no</natural><natural>1</natural></object></field>
 </object>
 <object model="museum.exhibit" pk="2">
  <field name="title" type="CharField">007</field>
  <field name="room" rel="ManyToOneRel" to="museum.room"><None></None></field>
  <field name="insured" type="DecimalField"><None></None></field>
  <field name="weight" type="FloatField"><None></None></field>
  <field name="on_loan" type="BooleanField">False</field>
  <field name="made" type="DateField"><None></None></field>
  <field name="arrived" type="DateTimeField"><None></None></field>
  <field name="lit_from" type="TimeField"><None></None></field>
  <field name="tour" type="DurationField"><None></None></field>
  <field name="tag" type="UUIDField"><None></None></field>
  <field name="facts" type="JSONField"><None></None></field>
  <field name="scan" type="BinaryField"><None></None></field>
  <field name="toured" rel="ManyToManyRel" to="museum.room"></field>
 </object>
 <object model="museum.painting" pk="2">
  <field name="exhibit_ptr" rel="OneToOneRel" to="museum.exhibit">2</field>
  <field name="framed" type="BooleanField">False</field>
 </object>
</django-objects>