"""Which carrier suits a reactor?"""

from .carriers import compare_carriers

__all__ = ["compare_carriers"]
