import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

const FORK = {
  "__init__.py": "",
  "apps.py": `from oscar.apps.order import apps


class OrderConfig(apps.OrderConfig):
    name = "order"
`,
  "models.py": `from django.db import models
from oscar.apps.order.abstract_models import AbstractOrder


class Order(AbstractOrder):
    gift_note = models.TextField(blank=True)


from oscar.apps.order.models import *
`,
};

const SETTING = `INSTALLED_APPS = ["order.apps.OrderConfig" if ".apps.order." in app else app for app in INSTALLED_APPS]\n`;

/** Oscar's models are installed code. A shop that wants a field of its own forks the app, and so does this copy. */
export function forkOrderApp(root: string): void {
  mkdirSync(path.join(root, "order"));
  for (const [name, text] of Object.entries(FORK)) writeFileSync(path.join(root, "order", name), text);
  appendFileSync(path.join(root, "site_settings.py"), SETTING);
}
