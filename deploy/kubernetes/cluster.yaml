# Needs the Dask operator. Set `image` here and in driver.yaml to the one that you pushed.
apiVersion: kubernetes.dask.org/v1
kind: DaskCluster
metadata:
  name: sweep
spec:
  scheduler:
    spec:
      automountServiceAccountToken: false
      securityContext: &pod-security
        runAsNonRoot: true
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: scheduler
          image: &image registry.example/cutback-sweep:latest
          command: [dask, scheduler, --port, "8786", --dashboard-address, ":8787"]
          ports:
            - {name: tcp-comm, containerPort: 8786, protocol: TCP}
            - {name: http-dashboard, containerPort: 8787, protocol: TCP}
          readinessProbe:
            httpGet: {port: http-dashboard, path: /health}
          resources:
            requests: {cpu: "1", memory: 2Gi}
          securityContext: &container-security
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
    service:
      type: ClusterIP
      selector:
        dask.org/cluster-name: sweep
        dask.org/component: scheduler
      ports:
        - {name: tcp-comm, port: 8786, targetPort: tcp-comm, protocol: TCP}
        - {name: http-dashboard, port: 8787, targetPort: http-dashboard, protocol: TCP}
  worker:
    replicas: 8
    spec:
      automountServiceAccountToken: false
      securityContext: *pod-security
      containers:
        - name: worker
          image: *image
          # The operator sets DASK_WORKER_NAME and DASK_SCHEDULER_ADDRESS.
          command:
            - dask
            - worker
            - --name=$(DASK_WORKER_NAME)
            - --nthreads=1
            - --memory-limit=0  # Dask would allow the pod's limit divided by the node's cores
            - --no-dashboard
          envFrom:
            - secretRef: {name: sweep-bucket, optional: true}
          resources:  # `sweep plan` gives a worker's memory; add what your own function takes
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 1Gi}
          securityContext: *container-security
          volumeMounts:
            - {name: results, mountPath: /srv/results}
      volumes:
        - name: results
          persistentVolumeClaim: {claimName: sweep-results}
