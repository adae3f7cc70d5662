from datetime import UTC, datetime

from press.models.historical import Contract, Licence, Printer, Rate

FEBRUARY = datetime(2024, 2, 15, tzinfo=UTC)

Contract.history.all()
Contract.history.filter(history_type="~", printer__name="Inky").count()
Contract.history.latest()
Contract.history.model.objects.values("fee")
Contract.history.select_related("history_user")
Contract.objects.get(pk=1).history.all()
Contract.objects.get(pk=1).history.first()
Contract.objects.get(pk=1).history.most_recent()
Contract.objects.get(pk=1).history.as_of(FEBRUARY)
Contract.history.as_of(FEBRUARY)
Contract.history.latest_of_each()
Contract.history.filter(fee=5).latest_of_each()
Contract.history.get(history_id=2).prev_record
Contract.history.get(history_id=1).next_record
Contract.history.get(history_id=1).instance.save()
Licence.log.all()
Rate.history.all()
Rate.objects.filter(versions__history_type="+")
Rate.objects.get(pk="std").history.all()
Contract.objects.create(number="C2", printer_id=1)
Contract.objects.get(pk=1).save()
Contract.objects.get(pk=1).save_without_historical_record()
Contract.objects.filter(pk=1).update(fee=9)
Licence.objects.get(pk=1).delete()
Rate.objects.get(pk="std").save()
Rate.objects.get(pk="std").delete()
Printer.objects.get(pk=1).delete()


def story_change_has_a_reason():
    contract = Contract.objects.get(pk=1)
    contract._change_reason = "Agreed by phone"
    contract._history_date = FEBRUARY
    return contract.save()
