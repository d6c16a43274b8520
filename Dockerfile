FROM node:22-slim AS build
WORKDIR /source
COPY . .
RUN npm run build && npm pack --ignore-scripts --pack-destination /tmp

FROM node:22-slim
COPY --from=build /tmp/spoor-*.tgz /tmp/
RUN npm install --global /tmp/spoor-*.tgz && npm cache clean --force && rm /tmp/spoor-*.tgz \
  && install -d -o node -g node /data
USER node
# Off loopback Spoor needs a way to log in: see docs/security.md.
ENV SPOOR_HOST=0.0.0.0 SPOOR_DATA_DIR=/data SPOOR_LOG=- SPOOR_DEMO=false
VOLUME /data
EXPOSE 5680
HEALTHCHECK CMD node -e "fetch('http://127.0.0.1:5680/api/live').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"
ENTRYPOINT ["spoor"]
