# Forecasts must beat the last survey on the real series. Twelve hindcasts are all that most of them have.
SHOALWATCH=target/debug/shoalwatch target/python/bin/python bench/hindcasts.py --most 12 --check
