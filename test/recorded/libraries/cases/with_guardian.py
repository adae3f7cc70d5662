from django.contrib.auth.models import Group, User
from guardian.models import GroupObjectPermission, UserObjectPermission
from guardian.shortcuts import (
    assign_perm,
    get_group_perms,
    get_groups_with_perms,
    get_objects_for_group,
    get_objects_for_user,
    get_perms,
    get_user_perms,
    get_users_with_perms,
    remove_perm,
)
from guardian.utils import get_anonymous_user
from press.models.guarded import Ledger, LedgerUserPermission, Report, Secret, Shelfmark

# The library looks up the content type of a permission with an app's label once in a process.
ONCE = get_objects_for_user(User(pk=3, is_superuser=True), "press.view_report")

UserObjectPermission.objects.filter(user__username="ada", permission__codename="view_report")
GroupObjectPermission.objects.filter(group__name="editors")
LedgerUserPermission.objects.filter(content_object__title="Cash")
User.objects.filter(userobjectpermission__object_pk="1").values("username").distinct()
get_anonymous_user()
User.get_anonymous()
get_objects_for_user(User.objects.get(pk=2), "press.view_report", Report, accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), "view_report", Report.objects.filter(title="Sales"), accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), "view_report", Report, use_groups=False, accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), "press.view_report", accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), "press.view_report")
get_objects_for_user(User.objects.get(pk=2), "press.view_report", Report)
get_objects_for_user(User.objects.get(pk=3), "press.view_report", Report)
get_objects_for_user(User.objects.get(pk=4), "press.view_report", Report)
get_objects_for_user(User.objects.get(pk=2), "view_report", Report, with_superuser=False)
get_objects_for_user(User.objects.get(pk=2), "view_ledger", Ledger, accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), "view_secret", Secret, accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), "view_shelfmark", Shelfmark, accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), ["view_report", "change_report"], Report, any_perm=True, accept_global_perms=False)
get_objects_for_user(User.objects.get(pk=2), ["view_report", "change_report"], Report, accept_global_perms=False)
get_objects_for_group(Group.objects.get(pk=1), "view_report", Report, accept_global_perms=False)
get_objects_for_group(Group.objects.get(pk=1), "view_report", Report)
get_objects_for_group(Group.objects.get(pk=1), "change_ledger", Ledger)
get_user_perms(User.objects.get(pk=2), Report.objects.get(pk=1))
get_group_perms(User.objects.get(pk=2), Report.objects.get(pk=2))
get_group_perms(Group.objects.get(pk=1), Ledger.objects.get(pk=1))
get_user_perms(User.objects.get(pk=2), Ledger.objects.get(pk=1))
get_perms(User.objects.get(pk=2), Report.objects.get(pk=1))
get_users_with_perms(Report.objects.get(pk=2))
get_users_with_perms(Report.objects.get(pk=1), with_group_users=False, only_with_perms_in=["view_report"])
get_users_with_perms(Ledger.objects.get(pk=1), with_superusers=True)
get_groups_with_perms(Report.objects.get(pk=2))
get_groups_with_perms(Ledger.objects.get(pk=1))
assign_perm("view_report", User.objects.get(pk=2), Report.objects.get(pk=3))
assign_perm("press.view_ledger", Group.objects.get(pk=1), Ledger.objects.get(pk=1))
remove_perm("view_report", User.objects.get(pk=2), Report.objects.get(pk=1))
remove_perm("change_ledger", Group.objects.get(pk=1), Ledger.objects.get(pk=1))
get_objects_for_user(User.objects.get(pk=2), "view_report", Report)
get_objects_for_user(User.objects.get(pk=2), "view_report", Report.objects.order_by("title"), with_superuser=False)
get_objects_for_user(User.objects.get(pk=2), "view_ledger", Ledger.objects.filter(title="Cash"), with_superuser=False)
get_objects_for_user(User.objects.get(pk=2), ["view_report", "change_report"], Report, use_groups=False, with_superuser=False)
get_objects_for_user(User.objects.get(pk=4), "view_report", Report)
get_users_with_perms(Report.objects.get(pk=2), only_with_perms_in=["view_report"])
User.objects.get(pk=2).has_perm("press.view_report", Report.objects.get(pk=1))
assign_perm("press.view_report", User.objects.get(pk=2))
