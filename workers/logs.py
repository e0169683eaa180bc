"""Structured logs on standard error: JSON lines, or text on a terminal."""

import logging
import sys

import structlog

from workers.settings import Settings

# At lower levels these write whole URLs, which may hold credentials.
_QUIET_LIBRARIES = ("asyncio", "celery", "httpcore", "httpx", "kombu", "redis", "uvicorn")


def configure_logs(settings: Settings) -> None:
    on_terminal = sys.stderr.isatty()
    renderer: structlog.typing.Processor = structlog.processors.JSONRenderer()
    if settings.log_format == "text" or (settings.log_format == "auto" and on_terminal):
        # repr escapes control characters in users' text; the plain traceback shows no local variables.
        renderer = structlog.dev.ConsoleRenderer(
            colors=on_terminal, repr_native_str=True, exception_formatter=structlog.dev.plain_traceback
        )
    shared: list[structlog.typing.Processor] = [
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
    ]
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, *shared, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler()
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processor=renderer, foreign_pre_chain=shared))
    logging.basicConfig(handlers=[handler], level=settings.log_level.upper(), force=True)
    logging.captureWarnings(True)
    for name in _QUIET_LIBRARIES:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
