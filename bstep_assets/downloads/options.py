"""The [fetch] table of the settings file."""

from pydantic import Field

from bstep_models.settings import Section


class FetchOptions(Section):
    """Where downloads come from and how hard to try."""

    catalogue: str | None = Field(
        default=None,
        description="A TOML file of more downloads. An entry named like a built-in one replaces it.",
    )
    mirror: str | None = Field(
        default=None,
        description="Base address of a mirror: https://HOST/PATH is fetched as MIRROR/HOST/PATH.",
    )
    timeout_seconds: float = Field(
        default=30.0, gt=0, le=3600, description="How long a server may stay silent before a try fails."
    )
    max_file_seconds: float = Field(
        default=1800.0, gt=0, description="How long one try at one file may take in all."
    )
    retries: int = Field(default=3, ge=0, le=20, description="Further tries after a passing fault.")
    backoff_seconds: float = Field(
        default=2.0, ge=0, le=3600, description="The wait before the first retry. It doubles each time."
    )
    max_wait_seconds: float = Field(
        default=60.0, ge=0, le=3600, description="The longest wait between tries, whatever a server asks for."
    )
    max_megabytes: float = Field(default=300.0, gt=0, description="The largest file to accept.")
