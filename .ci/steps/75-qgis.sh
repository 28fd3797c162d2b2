# Builds the plug-in's zip, and runs each algorithm in QGIS without a screen.
PATH=$PWD/target/debug:$PATH PYTHONDONTWRITEBYTECODE=1 target/python/bin/pytest --quiet -p no:cacheprovider qgis/tests
