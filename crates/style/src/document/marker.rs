//! The numbers and names of ISTF's markers and rule types.

macro_rules! markers {
    ($($marker:ident = $number:literal $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Marker {
            $($marker = $number,)*
        }

        impl Marker {
            /// In the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$marker,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$marker => $name,)*
                }
            }
        }
    };
}

markers! {
    RuleStart = 0 "RULE_START",
    RuleEnd = 1 "RULE_END",
    RuleName = 2 "RULE_NAME",
    Selector = 3 "SELECTOR",
    ParentSelector = 4 "PARENT_SELECTOR",
    UniversalSelector = 5 "UNIVERSAL_SELECTOR",
    CompoundSelectorStart = 6 "COMPOUND_SELECTOR_START",
    CompoundSelectorEnd = 7 "COMPOUND_SELECTOR_END",
    SpaceCombinator = 8 "SPACE_COMBINATOR",
    DoubledChildCombinator = 9 "DOUBLED_CHILD_COMBINATOR",
    ChildCombinator = 10 "CHILD_COMBINATOR",
    NextSiblingCombinator = 11 "NEXT_SIBLING_COMBINATOR",
    SubsequentSiblingCombinator = 12 "SUBSEQUENT_SIBLING_COMBINATOR",
    Property = 13 "PROPERTY",
    Value = 14 "VALUE",
    CompoundValueStart = 15 "COMPOUND_VALUE_START",
    CompoundValueEnd = 16 "COMPOUND_VALUE_END",
    Condition = 17 "CONDITION",
    FunctionStart = 18 "FUNCTION_START",
    FunctionEnd = 19 "FUNCTION_END",
    AnimationName = 20 "ANIMATION_NAME",
    SelectorRef = 21 "SELECTOR_REF",
    PropertyRef = 22 "PROPERTY_REF",
    ValueRef = 23 "VALUE_REF",
    PartialRef = 24 "PARTIAL_REF",
    StringStart = 25 "STRING_START",
    StringEnd = 26 "STRING_END",
    AttributeSelectorStart = 27 "ATTRIBUTE_SELECTOR_START",
    AttributeSelectorEnd = 28 "ATTRIBUTE_SELECTOR_END",
    AttributeName = 29 "ATTRIBUTE_NAME",
    AttributeNameRef = 30 "ATTRIBUTE_NAME_REF",
    AttributeOperator = 31 "ATTRIBUTE_OPERATOR",
    AttributeValue = 32 "ATTRIBUTE_VALUE",
    AttributeValueRef = 33 "ATTRIBUTE_VALUE_REF",
    ConditionRef = 34 "CONDITION_REF",
}

impl Marker {
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            // The format's own examples spell these two both ways.
            "SELECTOR_COMPOUND_START" => Some(Self::CompoundSelectorStart),
            "SELECTOR_COMPOUND_END" => Some(Self::CompoundSelectorEnd),
            _ => Self::ALL.iter().copied().find(|marker| marker.name() == name),
        }
    }

    /// For a marker that opens a pair, the one that closes it.
    pub fn closer(self) -> Option<Self> {
        match self {
            Self::RuleStart => Some(Self::RuleEnd),
            Self::CompoundSelectorStart => Some(Self::CompoundSelectorEnd),
            Self::CompoundValueStart => Some(Self::CompoundValueEnd),
            Self::FunctionStart => Some(Self::FunctionEnd),
            Self::StringStart => Some(Self::StringEnd),
            Self::AttributeSelectorStart => Some(Self::AttributeSelectorEnd),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        self.name().ends_with("_END")
    }

    pub fn is_reference(self) -> bool {
        self.name().ends_with("_REF")
    }

    /// The CSS of a marker that needs no payload to have some.
    pub fn symbol(self) -> Option<&'static str> {
        match self {
            Self::ParentSelector => Some("&"),
            Self::UniversalSelector => Some("*"),
            Self::SpaceCombinator | Self::DoubledChildCombinator => Some(" "),
            Self::ChildCombinator => Some(" > "),
            Self::NextSiblingCombinator => Some(" + "),
            Self::SubsequentSiblingCombinator => Some(" ~ "),
            _ => None,
        }
    }

    pub fn is_combinator(self) -> bool {
        self.name().ends_with("_COMBINATOR")
    }
}

/// A rule type, by its CSSOM number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleKind(pub u64);

/// From type 1 up: the constant's name, and the at-keyword if there is a fixed one.
const RULE_KINDS: [(&str, Option<&str>); 17] = [
    ("STYLE_RULE", None),
    ("CHARSET_RULE", Some("charset")),
    ("IMPORT_RULE", Some("import")),
    ("MEDIA_RULE", Some("media")),
    ("FONT_FACE_RULE", Some("font-face")),
    ("PAGE_RULE", Some("page")),
    ("KEYFRAMES_RULE", Some("keyframes")),
    ("KEYFRAME_RULE", None),
    ("MARGIN_RULE", None),
    ("NAMESPACE_RULE", Some("namespace")),
    ("COUNTER_STYLE_RULE", Some("counter-style")),
    ("SUPPORTS_RULE", Some("supports")),
    ("DOCUMENT_RULE", Some("document")),
    ("FONT_FEATURE_VALUES_RULE", Some("font-feature-values")),
    ("VIEWPORT_RULE", Some("viewport")),
    ("REGION_STYLE_RULE", Some("region")),
    ("CUSTOM_MEDIA_RULE", Some("custom-media")),
];

impl RuleKind {
    pub const STYLE: Self = Self(1);
    pub const CHARSET: Self = Self(2);
    pub const MEDIA: Self = Self(4);
    pub const PAGE: Self = Self(6);
    pub const KEYFRAMES: Self = Self(7);
    pub const KEYFRAME: Self = Self(8);
    pub const MARGIN: Self = Self(9);
    pub const FONT_FEATURE_VALUES: Self = Self(14);

    pub fn from_name(name: &str) -> Option<Self> {
        RULE_KINDS.iter().zip(1..).find(|(kind, _)| kind.0 == name).map(|(_, number)| Self(number))
    }

    pub fn from_keyword(keyword: &str) -> Option<Self> {
        let keyword = keyword.to_ascii_lowercase();
        let found = RULE_KINDS.iter().zip(1..).find(|(kind, _)| kind.1 == Some(&keyword));
        found.map(|(_, number)| Self(number))
    }

    pub fn is_known(self) -> bool {
        (1..=RULE_KINDS.len() as u64).contains(&self.0)
    }

    pub fn keyword(self) -> Option<&'static str> {
        RULE_KINDS.get(usize::try_from(self.0).ok()?.checked_sub(1)?)?.1
    }

    /// Whether CSS ends it with a semicolon instead of a block.
    pub fn is_statement(self) -> bool {
        matches!(self.keyword(), Some("charset" | "import" | "namespace" | "custom-media"))
    }
}
