"""The LibreOffice Calc extension: what builds and installs it, and the worker that it talks to."""
