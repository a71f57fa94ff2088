//! The keywords, in English and in French. Functions and laws are ordinary names.

use moca_net::Language;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// The English spellings, of which the first is the grammar's, and the French ones.
const SPELLINGS: &[(&str, &str)] = &[
    ("STEPS_ORDER", "ORDRE_DES_ETAPES"),
    ("CONDITION", "CONDITION"),
    ("GROUP_NAMES", "NOMS_DES_GROUPES"),
    ("SYSTEM_NAMES", "NOMS_DES_SYSTEMES"),
    ("KB_DESCRIPTION", "KB_DESCRIPTION DESCRIPTION_BDC BDC_DESCRIPTION"),
    ("DESCRIPTION", "DESCRIPTION"),
    ("CLASS", "TYPE"),
    ("GR_NODE GR_LINK", "GR_NODE GR_LINK"),
    ("EXTENDS KIND_OF", "SORTE_DE"),
    ("OBJECT", "OBJET"),
    ("SYSTEM_OBJECT", "OBJET_SYSTEME"),
    ("IS_A IS_AN", "EST_UN EST_UNE"),
    ("INTERFACE", "INTERFACE"),
    ("KIND", "GENRE"),
    ("CARDINAL", "CARDINAL"),
    ("TO", "JUSQUA"),
    ("INFINITY", "INFINI"),
    ("CONSTANT", "CONSTANTE"),
    ("DIST_PARAMETER", "PARAMETRE_LOI"),
    ("ATTRIBUTE", "ATTRIBUT"),
    ("EFFECT", "EFFET"),
    ("FAILURE", "PANNE"),
    ("LABEL", "LIBELLE"),
    ("EDITION", "EDITION"),
    ("VISIBLE", "VISIBLE"),
    ("MODIFIABLE", "MODIFIABLE"),
    ("MANDATORY", "OBLIGATOIRE"),
    ("ROLE", "ROLE"),
    ("STANDARD", "STANDARD"),
    ("DESIGN", "CONCEPTION"),
    ("REFERENCE", "REFERENCE"),
    ("TEMPORARY", "PROVISOIRE"),
    ("CONFIGURATION", "CONFIGURATION"),
    ("DOMAIN", "DOMAINE"),
    ("BOOLEAN", "BOOLEEN"),
    ("INTEGER", "ENTIER"),
    ("REAL", "REEL"),
    ("DEFAULT", "PAR_DEFAUT"),
    ("REINITIALISATION", "REINITIALISATION"),
    ("RELIABILITY_DATA", "DONNEES_FIABILISTES"),
    ("DEFAULT_MODEL", "MODELE_PAR_DEFAUT"),
    ("MODEL_REPLACED", "MODELE_REMPLACE"),
    ("MODEL_F", "MODELE_F"),
    ("MODEL_FROZEN", "MODELE_FIGE"),
    ("MODEL_G", "MODELE_G"),
    ("MODEL_GLM", "MODELE_GLM"),
    ("MODEL_GLTM", "MODELE_GLTM"),
    ("MODEL_RT", "MODELE_TA"),
    ("MODEL_PET", "MODELE_TPE"),
    ("MODEL_WB", "MODELE_WB"),
    ("OCCURRENCE", "OCCURRENCE"),
    ("MAY_OCCUR", "IL_PEUT_SE_PRODUIRE"),
    ("OR_ELSE", "OU_BIEN"),
    ("TRANSITION", "TRANSITION"),
    ("FAULT", "DEFAILLANCE"),
    ("UNAVAILABILITY", "INDISPONIBILITE"),
    ("REPAIR", "REPARATION"),
    ("REPAIRS", "REPARE"),
    ("DIST", "LOI"),
    ("INDUCING", "PROVOQUE"),
    ("INTERACTION", "INTERACTION"),
    ("STEP", "ETAPE"),
    ("GROUP", "GROUPE"),
    ("GIVEN", "SOIT"),
    ("IF", "SI"),
    ("THEN", "ALORS"),
    ("ELSE OTHERWISE", "SINON"),
    ("EQUATION", "EQUATION"),
    ("LINEAR", "LINEAIRE"),
    ("EQUATION_SYSTEM", "SYSTEME_EQUATIONS"),
    ("FORMULA", "FORMULE"),
    ("SOLVE_SYSTEM", "RESOUDRE_SYSTEME"),
    ("TRUE", "VRAI"),
    ("FALSE", "FAUX"),
    ("NOT", "NON"),
    ("AND", "ET"),
    ("OR", "OU"),
    ("OF", "DE"),
    ("MYSELF", "MOI_MEME"),
    ("FOR_ALL FOR_ANY", "POUR_TOUT QQSOIT"),
    ("THERE_EXISTS IT_EXISTS", "IL_EXISTE"),
    ("A AN", "UN UNE"),
    ("OF_CLASS OF_TYPE", "DE_TYPE"),
    ("VERIFYING", "VERIFIANT"),
    ("WE_HAVE", "ON_A"),
    ("SUCH_THAT", "TEL_QUE TELLE_QUE"),
    ("DO", "FAIRE"),
    ("WORKING", "MARCHE"),
    ("AT_LEAST", "AU_MOINS"),
    ("WITHIN", "PARMI"),
    ("INCLUDED_IN", "INCLUS_DANS"),
    ("SUM", "SOMME"),
    ("PRODUCT", "PRODUIT"),
    ("MAXIMUM", "MAXIMUM"),
    ("MINIMUM", "MINIMUM"),
    ("OF_TERMS", "DES_TERMES"),
    ("CURRENT_DATE", "DATE_COURANTE"),
    ("RAND", "RAND"),
];

/// A keyword, whatever its spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keyword(u8);

impl Keyword {
    /// The keyword that `word` spells in `language`.
    pub fn spelt(word: &str, language: Language) -> Option<Keyword> {
        static TABLES: LazyLock<[FxHashMap<&str, Keyword>; 2]> = LazyLock::new(|| {
            [Language::English, Language::French].map(|language| {
                let keywords = (0..SPELLINGS.len() as u8).map(Keyword);
                keywords.flat_map(|it| it.spellings(language).map(move |word| (word, it))).collect()
            })
        });
        TABLES[language as usize].get(word).copied()
    }

    /// The keyword that `word` spells in either language.
    pub fn in_any_language(word: &str) -> Option<Keyword> {
        Keyword::spelt(word, Language::English).or_else(|| Keyword::spelt(word, Language::French))
    }

    fn spellings(self, language: Language) -> impl Iterator<Item = &'static str> {
        let (english, french) = SPELLINGS[usize::from(self.0)];
        if language == Language::English { english } else { french }.split(' ')
    }

    /// Its usual spelling in `language`.
    pub fn spelling(self, language: Language) -> &'static str {
        self.spellings(language).next().unwrap_or_default()
    }

    /// The spelling by which the grammar and the code know it.
    pub fn english(self) -> &'static str {
        self.spelling(Language::English)
    }
}

/// The language that has more of its own keywords among `words`, which are all different.
pub fn language_of<'a>(words: impl IntoIterator<Item = &'a str>) -> Option<Language> {
    let is_in = |word, language| i32::from(Keyword::spelt(word, language).is_some());
    // Short keywords, such as `A` and `SI`, are common as names.
    let telling = words.into_iter().filter(|word| word.len() > 2);
    match telling.map(|it| is_in(it, Language::French) - is_in(it, Language::English)).sum() {
        0 => None,
        1.. => Some(Language::French),
        ..0 => Some(Language::English),
    }
}
