"""The fixed words of a stock's report."""

from stockward.text import Text

WORDS = {
    "kind": Text("Stock assessment", "Évaluation du stock"),
    "all_stocks": Text("All stocks", "Tous les stocks"),
    "assessment_year": Text("Assessment year", "Année d’évaluation"),
    "chances": Text("Probability of each zone", "Probabilité de chaque zone"),
    "simulated": Text(
        "These results come from simulated data. They say nothing about the real stock.",
        "Ces résultats proviennent de données simulées. Ils ne disent rien du stock réel.",
    ),
    "illustrative": Text(
        "The reference points are for illustration. They have not been adopted for this stock.",
        "Les points de référence sont donnés à titre d’illustration. Ils n’ont pas été adoptés "
        "pour ce stock.",
    ),
    "proposed": Text(
        "The reference points have been proposed, and are not yet official.",
        "Les points de référence ont été proposés; ils ne sont pas encore officiels.",
    ),
    "errors": Text("What went wrong", "Ce qui n’a pas fonctionné"),
    "failed_checks": Text("Failed checks", "Vérifications échouées"),
    "failed_step": Text(
        "This step failed its checks. Do not rely on its results.",
        "Cette étape a échoué à ses vérifications. Ne vous fiez pas à ses résultats.",
    ),
    "failed_figures": Text(
        "A step failed its checks. Do not rely on the estimates that come from it.",
        "Une étape a échoué à ses vérifications. Ne vous fiez pas aux estimations qui en "
        "proviennent.",
    ),
    "advisory_checks": Text(
        "Failed checks that do not void the status",
        "Vérifications échouées qui n’invalident pas l’état du stock",
    ),
    "remedy": Text("What to do:", "Que faire :"),
    "red_flags": Text("Red flags", "Signaux d’alarme"),
    "raised_flags": Text("Red flags raised", "Signaux d’alarme déclenchés"),
    "no_flag": Text("No red flag is raised.", "Aucun signal d’alarme n’est déclenché."),
    "unjudged_flags": Text(
        "Red flags that could not be judged:", "Signaux d’alarme qui n’ont pas pu être évalués :"
    ),
    "flags_intro": Text(
        "A red flag is a warning sign. It never changes the zone.",
        "Un signal d’alarme est un avertissement. Il ne change jamais la zone.",
    ),
    "raised": Text("Raised", "Déclenché"),
    "not_raised": Text("Not raised", "Non déclenché"),
    "not_judged": Text("Not judged", "Non évalué"),
    "warnings": Text("Warnings", "Avertissements"),
    "contents": Text("Contents", "Sommaire"),
    "history": Text("Status over time", "Évolution de l’état du stock"),
    "zone_by_year": Text(
        "Zone in each year, against the reference points of this assessment",
        "Zone de chaque année, selon les points de référence de cette évaluation",
    ),
    "status_by_year": Text("Status in each year", "État du stock par année"),
    "not_assessed": Text("Not assessed", "Non évalué"),
    "reference_points": Text("Reference points", "Points de référence"),
    "reference_point": Text("Reference point", "Point de référence"),
    "derivation": Text("How it was set", "Méthode de calcul"),
    "lrp": Text("Limit reference point (LRP)", "Point de référence limite (PRL)"),
    "usr": Text("Upper stock reference (USR)", "Point de référence supérieur du stock (PRS)"),
    "removal": Text("Removal reference", "Taux d’exploitation de référence"),
    "zones": Text(
        "A stock is in the critical zone at or below its LRP, in the healthy zone at or above "
        "its USR, and in the cautious zone between them.",
        "Un stock est dans la zone critique s’il ne dépasse pas son PRL, dans la zone saine s’il "
        "atteint son PRS, et dans la zone de prudence entre les deux.",
    ),
    "zone": Text("Zone", "Zone"),
    "ratio": Text("Ratio to LRP", "Rapport au PRL"),
    "p_critical": Text("Probability critical", "Probabilité, zone critique"),
    "p_zone": Text("Probability of the zone", "Probabilité de la zone"),
    "figure": Text("Figure", "Figure"),
    "more_figures": Text("More figures", "Autres figures"),
    "scroll": Text("Scroll sideways for the rest", "Faites défiler pour voir la suite"),
    "quantity": Text("Quantity", "Grandeur"),
    "estimates": Text("Estimates", "Estimations"),
    "checks": Text("Checks", "Vérifications"),
    "passed": Text("Passed", "Réussie"),
    "failed": Text("Failed", "Échouée"),
    "advisory": Text("Caution", "À surveiller"),
    "checks_passed": Text("passed:", "réussies :"),
    "of": Text("of", "sur"),
    "whole_table": Text("The whole table:", "Tableau complet :"),
    "provenance": Text("Provenance", "Provenance"),
    "source": Text("Source", "Source"),
    "data": Text("Data", "Données"),
    "run": Text("Computed", "Date du calcul"),
    "seed": Text("Random seed", "Germe aléatoire"),
    "software": Text("Software", "Logiciels"),
    "results": Text("Result files", "Fichiers de résultats"),
    "inputs": Text("Input files and their SHA-256", "Fichiers d’entrée et leur SHA-256"),
    "options": Text(
        "Options of each step, with defaults",
        "Options de chaque étape, valeurs par défaut comprises",
    ),
    "to": Text("to", "à"),
}
