"""Other headers under which the columns of the records are found, in English and French."""


def _numbered(english: str, french: str) -> tuple[str, ...]:
    """The usual ways to head a column of identifiers. One that is missed is not protected."""
    after = ("", "_id", "_no", "_nbr", "_num", "_number", "_name", "_code")
    before = ("", "id_", "no_", "n_", "num_", "numéro_", "nom_", "code_")
    links = ("", "de_", "du_", "de_l_", "d_")
    return (
        *(word + end for word in english.split() for end in after),
        *(
            start + link + word
            for word in french.split()
            for start in before
            for link in (links if start else ("",))
        ),
    )


def _counted(english: str, french: str) -> tuple[str, ...]:
    return (
        *(start + word for word in english.split() for start in ("", "n_", "no_of_", "number_of_")),
        *(
            start + word
            for word in french.split()
            for start in ("", "nb_", "nb_de_", "nbre_", "nbre_de_", "nombre_", "nombre_de_")
        ),
    )


IDENTIFIERS = {
    "licence": (*_numbered("licence license lic fisher harvester", "permis pêcheur"), "fin", "nip"),
    "vessel": (*_numbered("vessel boat vr cfv", "navire bateau"), "vrn", "nbpc", "neb"),
    "buyer": _numbered("buyer processor dealer", "acheteur transformateur"),
}
LFA = ("zph", "lobster_fishing_area", "zone_de_pêche_du_homard")
DATE = (
    *("date_fished", "fishing_date", "date_landed", "landing_date", "date_de_pêche"),
    *("date_pêche", "date_de_débarquement", "date_de_vente"),
)
TRAPS = (*_counted("traps traps_hauled", "casiers casiers_levés"), "trap_hauls")
LOBSTERS = _counted("lobsters lobster lobsters_kept", "homards homards_conservés")
LENGTH = tuple(
    name + unit
    for name in (
        *("cl", "carapace_length", "length"),
        *("lc", "longueur", "longueur_de_carapace", "longueur_de_la_carapace"),
    )
    for unit in ("", "_mm")
)
ISSUED = ("licences", "licences_issued", "permis_délivrés", "délivrés")
SELLING = ("licences_selling", "permis_ayant_vendu")
EGG_BEARING = ("berried", "ovigerous", "œuvées", "femelles_œuvées")
