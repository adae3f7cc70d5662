import { test } from "vitest";
import { shows, Workbench } from "./workbench";

const QUERY = `from shop.models import Book


def newest(request):
    return (
        Book.objects.filter(status="sale")
        .select_related("publisher")
        .order_by("-published")[:20]
    )
`;

const code = new Workbench({ files: { "newest.py": QUERY } });

test("the Plan tab advises an index, and uses it once its fix is applied", async () => {
  code.configure({ "querysight.vendor": "postgresql" });
  await code.openFile("newest.py");
  await code.explain("order_by", "order_by");
  await code.openTab("Plan");
  await shows(code.view).toMatch(
    /Reads all 100,000 \w+ to return 20.*costliest.*models\.Index\(fields=\["status", "published"\]/,
  );
  await shows(code.panel.locator(".tree .tree .measure")).toMatch(/\d rows \([\d,]+ estimated\) · [\d,.]+ ms/);
  await code.screenshot("plan");

  await code.pin();
  await code.button("Add to Book.Meta.indexes").click();
  await shows(code.page.locator(".notifications-toasts")).toContain("run makemigrations");
  await shows(code.view).toMatch(/Index Scan .*shop_book_status_published_idx.*None for the query/);
  await code.screenshot("plan-with-index");
});
