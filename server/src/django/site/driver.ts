/** What a web server and a browser do: start the site, sign a user in, and send it a request. */
export const DRIVER = `
from importlib import import_module
from io import BytesIO, StringIO

from django._querysight import aside, failure, gap, in_view, is_known, resolved
from django._querysight.routes import pass_over_unread_routes
from django.conf import settings
from django.core import signals
from django.core.cache import caches
from django.core.exceptions import BadRequest, MiddlewareNotUsed, PermissionDenied, SuspiciousOperation
from django.core.handlers import base, exception
from django.core.handlers.wsgi import WSGIRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.template import engines
from django.urls import get_resolver
from django.utils.module_loading import import_string

ANSWERS = (BadRequest, Http404, PermissionDenied, SuspiciousOperation)
# These send no statement, and look at files or at the finished page, which takes long.
IDLE = ("whitenoise.", "servestatic.", "debug_toolbar.", "django_browser_reload.", "livereload.", "django.middleware.gzip.")


class Chain:
    """Stands between the layers of middleware, so that a request gets past one that can't be followed."""

    def __init__(self) -> None:
        self.converting = base.convert_exception_to_response
        self.inner = self.path = None

    def factory(self, path: str) -> object:
        def make(get_response: object) -> object:
            self.path = path
            if path.startswith(IDLE):
                raise MiddlewareNotUsed
            try:
                made = import_string(path)
                if is_known(made) and any(each.__module__.startswith(IDLE) for each in getattr(made, "__mro__", ())):
                    raise MiddlewareNotUsed
                made = made(get_response)
            except MiddlewareNotUsed:
                raise
            except Exception as error:
                made = error
            if is_known(made) and not isinstance(made, Exception):
                return made
            gap(f"the middleware \`{path}\` is left out", made)
            raise MiddlewareNotUsed

        return make

    def link(self, step: object) -> object:
        inner, path = self.inner, self.path

        def guarded(request: HttpRequest) -> HttpResponse:
            try:
                response = step(request)
            except ANSWERS:
                raise
            except Exception as error:
                if inner is None:
                    raise
                response = error
            if not is_known(response) or isinstance(response, Exception):
                if inner is None:
                    return HttpResponse()
                gap(f"the middleware \`{path}\` is not followed to its end", response)
                return request._layer_answers[inner] if inner in request._layer_answers else inner(request)
            return response

        converted = self.converting(guarded)

        def remembered(request: HttpRequest) -> HttpResponse:
            response = request._layer_answers[remembered] = converted(request)
            return response

        self.inner = remembered
        return remembered


class Handler(base.BaseHandler):
    def _get_response(self, request: HttpRequest) -> HttpResponse:
        return in_view(super()._get_response, request)

    def resolve_request(self, request: HttpRequest) -> object:
        match = super().resolve_request(request)
        resolved(match.func)
        return match

    def check_response(self, response: object, *given: object, **named: object) -> None:
        if is_known(response):
            super().check_response(response, *given, **named)


def start() -> Handler:
    pass_over_unread_routes()
    answering = exception.response_for_exception

    def answer(request: HttpRequest, error: Exception) -> HttpResponse:
        if isinstance(error, ANSWERS):
            failure(error, False)
            return answering(request, error)
        failure(error, True)
        return HttpResponse(status=500)

    exception.response_for_exception = answer
    chain = Chain()
    base.import_string, base.convert_exception_to_response = chain.factory, chain.link
    handler = Handler()
    handler.load_middleware()
    return handler


def warm_up() -> None:
    """What the first request would do for all later ones."""
    get_resolver().url_patterns
    for each in engines.all():
        engine = getattr(each, "engine", None)
        if engine:
            engine.template_loaders, engine.template_context_processors


def find_user(name: str) -> object:
    from django.contrib.auth import get_user_model

    model = get_user_model()
    return model._default_manager.filter(**{model.USERNAME_FIELD: name}).first()


def sample_user(name: str | None) -> object:
    """Asking for one row has the sample data make it."""
    from django.contrib.auth import get_user_model

    model = get_user_model()
    fields = {each.name for each in model._meta.concrete_fields}
    wanted = {flag: True for flag in ("is_active", "is_staff", "is_superuser") if flag in fields}
    if name is not None:
        wanted[model.USERNAME_FIELD] = name
    return model._base_manager.filter(pk=model._base_manager.order_by("pk").values_list("pk", flat=True)[0]).get(**wanted)


def sign_in(user: object, may_write: bool) -> str:
    """Gives the cookie of a session."""
    from django.contrib import auth

    paths = [each for each in settings.AUTHENTICATION_BACKENDS if is_known(import_string(each))]
    usual = [each for each in paths if each == "django.contrib.auth.backends.ModelBackend"]
    backend = (usual or [each for each in paths if hasattr(import_string(each), "get_user")])[0]
    store = import_module(settings.SESSION_ENGINE).SessionStore
    if may_write:
        request = HttpRequest()
        request.session = store()
        auth.login(request, user, backend)
        request.session.save()
        request.session = store(request.session.session_key)
        if auth.get_user(request).pk != user.pk:
            raise RuntimeError("the user is not signed in after logging in")
        return f"{settings.SESSION_COOKIE_NAME}={request.session.session_key}"
    proof = getattr(user, "get_session_auth_hash", str)()
    held = {auth.SESSION_KEY: str(user.pk), auth.BACKEND_SESSION_KEY: backend, auth.HASH_SESSION_KEY: proof}
    load = store.load

    def remembered(session: object) -> dict:
        key = session.session_key
        aside(load, session)
        session._session_key = key
        return dict(held)

    store.load, store.save = remembered, lambda *given, **named: None
    return f"{settings.SESSION_COOKIE_NAME}=samplesession"


def send(handler: Handler, host: str, is_secure: bool, path: str, query: str, cookie: str) -> HttpResponse:
    is_secure = is_secure or settings.SECURE_SSL_REDIRECT
    environ = {
        "REQUEST_METHOD": "GET", "SCRIPT_NAME": "", "PATH_INFO": path, "QUERY_STRING": query, "HTTP_COOKIE": cookie,
        "HTTP_HOST": host, "SERVER_NAME": host.partition(":")[0], "SERVER_PORT": "443" if is_secure else "80",
        "SERVER_PROTOCOL": "HTTP/1.1", "REMOTE_ADDR": "127.0.0.1", "wsgi.url_scheme": "https" if is_secure else "http",
        "wsgi.input": BytesIO(), "wsgi.errors": StringIO(),
    }
    # A cache in the database is rolled back with all else that an earlier visit wrote.
    for alias, stated in settings.CACHES.items():
        if stated.get("IS_IN_DATABASE"):
            caches[alias].clear()
    signals.request_started.send(sender=Handler, environ=environ)
    request = WSGIRequest(environ)
    request._layer_answers = {}
    response = handler.get_response(request)
    if response.streaming:
        gap("the response is streamed, and what it sends on the way is not followed")
    return response
`;
