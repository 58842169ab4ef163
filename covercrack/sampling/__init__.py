"""Designs over a space of inputs, and campaigns that run them. Dask is imported only when one starts."""

from covercrack.sampling.campaign import CampaignResult, run_campaign
from covercrack.sampling.spacefile import read_space
from covercrack.space import Range, Space

__all__ = ["CampaignResult", "Range", "Space", "read_space", "run_campaign"]
