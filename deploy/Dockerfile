# One image for the scheduler, the workers and the driver. From the checkout:
#
#   docker build -f deploy/Dockerfile -t cutback-sweep .

FROM python:3.12-slim

COPY pyproject.toml README.md /tmp/source/
COPY configs/figures /tmp/source/configs/figures
COPY sweep /tmp/source/sweep
RUN pip install --no-cache-dir "/tmp/source[cloud]" \
    && rm -r /tmp/source \
    && useradd --uid 1000 --create-home sweep \
    && install -d -o sweep -g sweep /srv/results

# One thread for each worker, and memory that is kept from one chunk to the next.
ENV OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1 \
    MKL_NUM_THREADS=1 \
    MALLOC_MMAP_THRESHOLD_=33554432 \
    MALLOC_TRIM_THRESHOLD_=268435456 \
    DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED=False \
    DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL=500ms

# The model `field` compiles its loops when first used. Workers that mount one volume here share
# that code, and a new container does not compile it again.
ENV NUMBA_CACHE_DIR=/srv/results/.numba

# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /srv/results
CMD ["sweep", "--help"]
