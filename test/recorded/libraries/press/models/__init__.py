from . import extended, guarded, historical, mixed, softly, tagged, trees, utilities  # noqa: F401
