"""The released place of these names."""

from pakake.tag_resight._former.likelihood import Process, binomial_log_pmf

__all__ = ["Process", "binomial_log_pmf"]
