call params.add_parameter(
    'form_tariff', 'capacity_discount', 'Discount on the capacity fee', 'boolean', 'true',
    'When false, every day pays the full capacity fee, as if the discount by class were abolished.'
);
