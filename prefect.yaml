# Deployments for a process worker. Start one in any folder, which also creates its pool:
#   prefect worker start --pool pylonplan --type process
# Then, in this folder:
#   prefect deploy --all
# Two projects on one server need different deployment names.
name: pylonplan

build:
  - pylonplan.flows.deployments.project_folder:
      id: project

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ project.folder }}"

definitions:
  common: &common
    parameters:
      project: "{{ project.folder }}"
    concurrency_limit: 1
    work_pool:
      name: pylonplan

deployments:
  - <<: *common
    name: pipeline
    entrypoint: pylonplan.flows.pipeline.run
    schedules:
      - cron: "0 5 * * *"
        timezone: UTC

  - <<: *common
    name: crawl
    entrypoint: pylonplan.flows.stages.crawl

  - <<: *common
    name: replan
    entrypoint: pylonplan.flows.pipeline.replan
