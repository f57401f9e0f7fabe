"""The search with shifts: for the coming days, and for a campaign in which not every job may go in every shift.

Read `horizon.py` or `campaign.py` first. `staffing.py` says which job may go in which shift, `demand.py` turns the
goals into prices, and `kernel.py` looks for the cheapest routes. The search for equal shifts is quicker, but knows no
days, no crews and no pylons that may be left for later.
"""
