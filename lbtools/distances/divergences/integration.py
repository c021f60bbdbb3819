from lbtools.distances.weighted import weighted_information as weighted_kl  # noqa: F401
