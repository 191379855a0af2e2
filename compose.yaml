# One OpenSearch node with a sidecar beside it. See docs/servers/container.md.
services:
  opensearch:
    image: ${OPENSEARCH_IMAGE:-opensearchproject/opensearch:2.19.6}
    environment:
      discovery.type: single-node
      cluster.name: relateditems
      OPENSEARCH_JAVA_OPTS: -Xms512m -Xmx512m
      # The node has no password, so its port is not published.
      DISABLE_SECURITY_PLUGIN: "true"
      DISABLE_INSTALL_DEMO_CONFIG: "true"
    volumes:
      - indices:/usr/share/opensearch/data
    restart: unless-stopped

  sidecar:
    build:
      context: .
      args:
        BASE: ${RELATEIT_BASE:-node:24-trixie-slim}
    # Only an order: the sidecar takes baskets while the node is still starting.
    depends_on: [opensearch]
    environment:
      RELATED_ITEM_ELASTIC_SEARCH_HTTP_HOSTS: http://opensearch:9200
      # An index a day is too many for so small a heap.
      RELATED_ITEM_STORAGE_LOCATION_MAPPER: month
      RELATED_ITEM_SECURITY_WRITE_KEY: ${RELATEIT_KEY:-}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - journal:/data
    # The mirror may take a quarter of this.
    mem_limit: 768m
    # The sidecar finishes what is in flight within 30 s of SIGTERM.
    stop_grace_period: 40s
    restart: unless-stopped

volumes:
  indices:
  journal:
