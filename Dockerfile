FROM node:22-bookworm-slim AS node

FROM rust:1.95-bookworm AS build
# The build script needs Node.js and npm for the web pages.
COPY --from=node /usr/local/bin/node /usr/local/bin/node
COPY --from=node /usr/local/lib/node_modules/npm /usr/local/lib/node_modules/npm
RUN ln -s ../lib/node_modules/npm/bin/npm-cli.js /usr/local/bin/npm
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry --mount=type=cache,target=/source/target \
    cargo build --release --locked --bin bailiwick && cp target/release/bailiwick /bailiwick

FROM debian:bookworm-slim
# PostgreSQL's programs are for running without DATABASE_URL. Debian's own cluster is not wanted.
# The Noto fonts are for PDFs in the scripts that the built-in font lacks.
RUN mkdir /etc/postgresql-common \
    && echo 'create_main_cluster = false' > /etc/postgresql-common/createcluster.conf \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ca-certificates curl postgresql \
        fonts-noto-core fonts-noto-cjk \
    && rm /usr/share/fonts/opentype/noto/NotoSerifCJK-* \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --home-dir /data --no-create-home --shell /usr/sbin/nologin bailiwick \
    && install -d -o bailiwick -g bailiwick -m 700 /data
COPY --from=build /bailiwick /usr/local/bin/bailiwick
USER 10001
ENV BAILIWICK_DATA_DIR=/data BAILIWICK_LISTEN=0.0.0.0:8080
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD curl --fail --silent --noproxy '*' "http://127.0.0.1:${BAILIWICK_LISTEN##*:}/readyz" || exit 1
ENTRYPOINT ["bailiwick"]
CMD ["serve"]
