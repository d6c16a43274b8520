// The grammar of KQL, with the Lucene forms that Kibana's users also type. The nodes' types are in tree.ts.
{{
  const join = (type, head, tail) => (tail.length ? { type, children: [head, ...tail] } : head);

  // Splits a value at its wildcards. A piece is text, or null for a wildcard.
  function toParts(pieces) {
    const parts = [""];
    for (const piece of pieces) {
      if (piece !== null) parts[parts.length - 1] += piece;
      else if (parts.length === 1 || parts[parts.length - 1] !== "") parts.push("");
    }
    return parts;
  }

  function withField(node, field) {
    if (node.children) return { ...node, children: node.children.map((child) => withField(child, field)) };
    return node.child ? { ...node, child: withField(node.child, field) } : { ...node, field };
  }

  const BOUNDS = { ">": "gt", ">=": "gte", "<": "lt", "<=": "lte" };
}}

Query = _ query:Or? _ { return query ?? { type: "all" }; }

Or = head:And tail:(_ OrWord _ @And)* { return join("or", head, tail); }
And = head:Not tail:(_ (AndWord _)? @Not)* { return join("and", head, tail); }
// The lookaheads keep a failed alternative from being parsed again as another, which would take exponential time.
Not
  = NotWord _ child:Not { return { type: "not", child }; }
  / !NotWord @Clause

Clause
  = Group
  / &FieldStart @FieldClause
  / !FieldStart @Term

Group = "(" _ @Or _ ")"

FieldStart = Field (_ Comparison / _ ":" !"//")
FieldClause
  = field:Field _ node:Comparing { return withField(node, field); }
  / field:Field _ ":" _ node:FieldValue { return withField(node, field); }

FieldValue
  = "(" _ @ValueOr _ ")"
  / Comparing
  / Interval
  / !(Comparison / IntervalStart) @Term

ValueOr = head:ValueAnd tail:(_ (OrWord _)? @ValueAnd)* { return join("or", head, tail); }
ValueAnd = head:ValueNot tail:(_ AndWord _ @ValueNot)* { return join("and", head, tail); }
ValueNot
  = NotWord _ child:ValueNot { return { type: "not", child }; }
  / !NotWord @FieldValue

Comparing = operator:Comparison _ bound:Bound { return { type: "range", [BOUNDS[operator]]: bound }; }
Comparison "a comparison" = $([<>] "="?)
Bound "a value" = Quoted / !Keyword text:(Escaped / !Space @[^()"\]}])+ { return text.join(""); }
IntervalStart = [[{] _ Bound __ "TO"i (Space / !.)
ClosingBracket "a closing bracket" = [\]}]
Interval
  = open:[[{] _ low:Bound __ "TO"i __ high:Bound _ close:ClosingBracket {
      if (low === "*" && high === "*") return { type: "match", parts: ["", ""], quoted: false };
      return {
        type: "range",
        ...(low !== "*" && { [open === "[" ? "gte" : "gt"]: low }),
        ...(high !== "*" && { [close === "]" ? "lte" : "lt"]: high }),
      };
    }

Term
  = '"' pieces:("*" { return null; } / QuotedEscape / [^"])* ClosingQuote { return { type: "match", parts: toParts(pieces), quoted: true }; }
  / parts:Bare { return { type: "match", parts, quoted: false }; }

Field "a field"
  = !Keyword head:([a-zA-Z_@] / NotAscii / Escaped) tail:([a-zA-Z0-9_.@$-] / NotAscii / Escaped)* { return head + tail.join(""); }
  / @Quoted &(_ [:<>])

NotAscii = !Space @[\u0080-\uffff]

Quoted = '"' text:(QuotedEscape / [^"])* ClosingQuote { return text.join(""); }
QuotedEscape = "\\n" { return "\n"; } / "\\t" { return "\t"; } / "\\" @["\\*]
ClosingQuote "a closing quote" = '"'

Bare "a value" = !Keyword pieces:("*" { return null; } / Escaped / !Space @[^()"\\] / "\\")+ { return toParts(pieces); }
Escaped = "\\" @[^a-zA-Z0-9] / "\\" @$(("and"i / "or"i / "not"i) Boundary)

Keyword = OrWord / AndWord / "not"i Boundary
OrWord '"or"' = ("or"i / "||") Boundary
AndWord '"and"' = ("and"i / "&&") Boundary
NotWord '"not"' = "not"i Boundary / [-!] &([a-zA-Z_@("])
Boundary = &(Space / [()"]) / !.

_ "space" = Space*
__ "space" = Space+
// All of JavaScript's \s, since text pasted from a chat often has no-break spaces.
Space = [ \t-\r\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]
