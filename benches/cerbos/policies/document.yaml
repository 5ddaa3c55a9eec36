# The request brings the user's scope and own for this action and document, with groups and overrides
# already resolved. `units` is the document's unit, followed by those above it.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: document
  version: default
  rules:
    - actions: [view, edit, approve, delete]
      roles: [user]
      effect: EFFECT_ALLOW
      condition:
        match:
          expr: >-
            P.attr.scope == "ORGANIZATION"
            || (P.attr.scope == "BUSINESS_UNIT_AND_CHILDREN" && P.attr.unit in R.attr.units)
            || (P.attr.scope == "BUSINESS_UNIT" && P.attr.unit == R.attr.units[0])
            || (P.attr.own && P.id == R.attr.owner)
