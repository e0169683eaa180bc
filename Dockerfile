FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 \
    PIP_DISABLE_PIP_VERSION_CHECK=1 \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/offcut \
    OFFCUT_DATA_DIR=/data \
    OFFCUT_HOST=0.0.0.0

WORKDIR /src
COPY pyproject.toml constraints.txt LICENSE ./
COPY app app
COPY workers workers
COPY solvers solvers
RUN pip install --constraint constraints.txt . \
    && useradd --uid 10001 --no-create-home offcut \
    && install -d -m 700 -o offcut -g offcut /data /var/cache/offcut

USER 10001
WORKDIR /data
# The cache stays writable: on another processor model Numba compiles once more, before the worker takes jobs.
RUN python -m workers.kernels

EXPOSE 8000
ENTRYPOINT ["offcut"]
CMD ["serve"]
