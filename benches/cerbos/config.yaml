# The benchmark sets both addresses, to free ports on loopback.
server:
  httpListenAddr: "${HTTP_ADDRESS}"
  grpcListenAddr: "${GRPC_ADDRESS}"
  metricsEnabled: false
  apiExplorerEnabled: false
  cors:
    disabled: true
storage:
  driver: disk
  disk:
    directory: policies
    watchForChanges: false
audit:
  enabled: false
telemetry:
  disabled: true
