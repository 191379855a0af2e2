# The playground under Docker: an OpenSearch node and a sidecar in one container, as they are in one virtual machine.
# The Vagrantfile builds it. SIDECAR_IMAGE is the image of the Dockerfile at the top of the checkout.
ARG SIDECAR_IMAGE=relateit-playground-sidecar
ARG OPENSEARCH_IMAGE=docker.io/opensearchproject/opensearch:2.19.6

FROM $OPENSEARCH_IMAGE AS opensearch

FROM $SIDECAR_IMAGE
USER root
# As in the virtual machine, the node runs on Debian's Java and without plugins.
RUN apt-get -qq update \
 && apt-get -qq install --no-install-recommends default-jre-headless \
 && rm -rf /var/lib/apt/lists/*
ENV OPENSEARCH_JAVA_HOME=/usr/lib/jvm/default-java
RUN install -d -o relateit -g relateit /opt/opensearch /opt/opensearch/config /opt/opensearch/logs /opt/opensearch/plugins
COPY --from=opensearch --chown=10001:10001 /usr/share/opensearch/bin /opt/opensearch/bin
COPY --from=opensearch --chown=10001:10001 /usr/share/opensearch/lib /opt/opensearch/lib
COPY --from=opensearch --chown=10001:10001 /usr/share/opensearch/modules /opt/opensearch/modules
COPY --chown=10001:10001 opensearch.yml jvm.options log4j2.properties /opt/opensearch/config/
COPY --chown=10001:10001 start.sh load-examples.sh /opt/playground/

# The same choices as in playground-vars.yml.
ENV RELATED_ITEM_ELASTIC_SEARCH_HTTP_HOSTS=http://127.0.0.1:9200 \
    RELATED_ITEM_STORAGE_DATA_DIR=/data/sidecar \
    RELATED_ITEM_STORAGE_LOCATION_MAPPER=month \
    RELATED_ITEM_DOCUMENT_INDEXING_ENABLED=true \
    RELATED_ITEM_SEARCHING_MIRROR_MAX_MB=192
USER 10001:10001
EXPOSE 9200
ENTRYPOINT ["bash", "/opt/playground/start.sh"]
CMD []
