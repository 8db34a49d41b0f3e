"""With its neighbours, a user's project for .ci/wheel, named as our own packages are."""

TARGET = 17
