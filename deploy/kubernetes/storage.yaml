# The driver and every worker mount this. With a store in a bucket, it is not needed.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: sweep-results
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 100Gi  # `sweep plan` tells how much
