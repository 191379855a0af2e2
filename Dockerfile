# The sidecar as a container image. See docs/servers/container.md.
# BASE is any Debian image with Node 20.19 or later and npm.
ARG BASE=node:24-trixie-slim

FROM $BASE AS build
# The compiler is for SQLite, where its binary can't be downloaded. It stays in this stage.
RUN apt-get -qq update && apt-get -qq install --no-install-recommends g++ make python3 ca-certificates
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund \
 && JOBS=max npm rebuild better-sqlite3 \
 && cd node_modules/better-sqlite3 \
 && mv build/Release/better_sqlite3.node . && rm -rf build deps src \
 && mkdir -p build/Release && mv better_sqlite3.node build/Release/

WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.js --compile-only && cp -r dist examples LICENSE /app/ && chmod -R a+rX /app

FROM $BASE
COPY --from=build /app /app
COPY scripts/package/healthy.js /app/
RUN useradd --uid 10001 --user-group --no-create-home relateit \
 && install -d -o relateit -g relateit /data \
 && chmod 755 /app/healthy.js \
 && ln -s /app/dist/cli/main.js /usr/local/bin/relateit \
 && ln -s /app/healthy.js /usr/local/bin/relateit-healthy
ENV NODE_ENV=production RELATED_ITEM_SERVER_HOST=0.0.0.0 RELATED_ITEM_STORAGE_DATA_DIR=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=10s --start-period=15m CMD ["relateit-healthy"]
# No shell stands in between, so SIGTERM reaches the sidecar.
ENTRYPOINT ["relateit"]
CMD ["serve"]
