from support.untidy import clean, study  # noqa: F401
