load_from:
  - python_module:
      module_name: bstep_assets.definitions
      location_name: bstep
