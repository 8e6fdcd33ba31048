# A Ray cluster on AWS that grows with a study and shrinks after it. From the project's folder:
#
#     pip install boto3 && ray up examples/cluster-aws.yaml
#
# This file is checked against Ray's schema. It has NOT been run: read it before you pay for it.
cluster_name: memeplex

provider:
  type: aws
  region: eu-west-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

max_workers: 8  # the most that a study can make you pay for
idle_timeout_minutes: 5

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0}  # its cores are left to the driver and the MLflow writer
    node_config:
      InstanceType: m7i.xlarge
      ImageId: &image AMI_ID  # fill in: Ubuntu 24.04 for x86-64 in your region
      BlockDeviceMappings: &disk
        - {DeviceName: /dev/sda1, Ebs: {VolumeSize: 60}}
  worker:
    min_workers: 0
    max_workers: 8
    resources: {CPU: 16}
    node_config:
      InstanceType: c7i.4xlarge
      ImageId: *image
      BlockDeviceMappings: *disk
      InstanceMarketOptions: {MarketType: spot}  # a lost node's work is done again

file_mounts:
  ~/memeplex/source/pyproject.toml: pyproject.toml
  ~/memeplex/source/README.md: README.md
  ~/memeplex/source/platform: platform
  ~/memeplex/source/tuning: tuning
  ~/memeplex/source/tracking: tracking
rsync_exclude: [__pycache__]

setup_commands:
  - sudo apt-get update && sudo apt-get -o DPkg::Lock::Timeout=300 install -y python3-venv
  - ~/memeplex/venv/bin/python -m pip --version 2>/dev/null || python3 -m venv ~/memeplex/venv
  - >-
    cd ~/memeplex && { cmp -s source/pyproject.toml venv/installed.toml ||
    { venv/bin/python -m pip install --quiet --editable './source[postgres]' &&
    cp source/pyproject.toml venv/installed.toml; }; }
  # `ray down` and `ray exec` look for ray on the PATH. Only these two commands are put there.
  - mkdir -p ~/memeplex/bin ~/memeplex/results && ln -sf ../venv/bin/ray ../venv/bin/memeplex ~/memeplex/bin/
  - grep -qs memeplex/bin ~/.bashrc || echo 'export PATH="$HOME/memeplex/bin:$PATH"' >> ~/.bashrc
  - >-
    printf 'export %s\n' RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled://
    RAY_ENABLE_UV_RUN_RUNTIME_ENV=0 MLFLOW_DISABLE_TELEMETRY=true MLFLOW_MODEL_CATALOG_URI=
    > ~/memeplex/no-telemetry.sh
head_setup_commands: [~/memeplex/venv/bin/python -m pip install --quiet boto3]  # for the autoscaler
worker_setup_commands: []

head_start_ray_commands:
  - ~/memeplex/bin/ray stop
  - >-
    . ~/memeplex/no-telemetry.sh && ~/memeplex/bin/ray start --head --port=6379 --dashboard-host=127.0.0.1
    --autoscaling-config=~/ray_bootstrap_config.yaml --disable-usage-stats

worker_start_ray_commands:
  - ~/memeplex/bin/ray stop
  - . ~/memeplex/no-telemetry.sh && ~/memeplex/bin/ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
