/* What was learnt. Only {{ name }}.c includes this, after the kernels. */
{% set types = {"float32": "float", "int8": "int8_t"} %}
{% for name, data in constants.items() %}

static const {{ types.get(data.dtype.name, "int32_t") }} {{ name }}[{{ data.shape | reject("eq", 1) | join(" * ") or 1 }}] = {
{{ data | numbers }}
};
{% endfor %}
{% for name, layer in program.layers.items() %}

static const {{ layer.type }} {{ name }} = {
{% for field, value in layer.fields.items() %}
    .{{ field }} = {{ value }},
{% endfor %}
};
{% endfor %}
