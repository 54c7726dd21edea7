using System.Text.RegularExpressions;

namespace Minter.Ledger.Rosters;

/// <summary>Whose a column is, with the best for a roster first.</summary>
internal enum Whose
{
    Attendee,
    Unsaid,

    /// <summary>A guest's, a numbered one such as "Email 2", or the "Name1" that Microsoft Forms gives a question called Name.</summary>
    Second,
    Buyer,
}

internal sealed record HeaderMeaning(RosterRole Role, Whose Whose);

/// <summary>Knows a roster's headers, as spreadsheets, forms, ticket shops and course systems spell them.</summary>
internal static partial class Headers
{
    private const int MaxLength = 60;

    private static readonly Dictionary<string, RosterRole> Spellings = (
        from known in new Dictionary<RosterRole, string>
        {
            [RosterRole.Email] =
                "email emails emailaddress emailaddresses mail mailadresse emailadresse emailadres courriel adressedecourriel "
                + "adresseemail adressemail correo correoelectronico direcciondecorreo epost primaryemail useremail "
                + "direcciondecorreoelectronico enderecodeemail indirizzoemail",
            [RosterRole.Name] =
                "name names fullname displayname student participant attendee nom nomcomplet nombrecompleto naam namn "
                + "vollstandigername nomecompleto firstandlastname",
            [RosterRole.FirstName] =
                "firstname first givenname givennames forename vorname prenom nombre nome voornaam fornamn",
            [RosterRole.LastName] =
                "lastname last surname familyname nachname familienname nomdefamille apellido apellidos cognome "
                + "sobrenome achternaam efternamn",
            [RosterRole.Group] =
                "group groups groupname team teams teamname gruppe gruppen groupe groupes equipe grupo grupos equipo gruppo groep",
            [RosterRole.Budget] =
                "budget budgetusd budgetinusd budgetus budgetdollars budgetindollars limit limitusd allowance presupuesto",
        }
        from spelling in known.Value.Split(' ')
        select (spelling, known.Key)
    ).ToDictionary();

    /// <summary>A budget in another currency counts as one, so that it is refused and not passed over.</summary>
    public static HeaderMeaning? MeaningOf(string header)
    {
        var word = WordOf(header);
        if (word is "")
        {
            return null;
        }

        if (IsOtherCurrency(header))
        {
            return new(RosterRole.Budget, Whose.Unsaid);
        }

        if (Statuses.IsHeader(word))
        {
            return new(RosterRole.Status, Whose.Unsaid);
        }

        if (Spellings.TryGetValue(word, out var role))
        {
            var isNumber = role is RosterRole.Name && header.Contains('#', StringComparison.Ordinal);
            var isBuyers = IsPersonal(role) && BuyerWord().IsMatch(CellText.Plain(header));
            return isNumber ? null : new(role, isBuyers ? Whose.Buyer : Whose.Unsaid);
        }

        return Personal(AttendeeWord().Replace(word, ""), Whose.Attendee)
            ?? Personal(BuyerWord().Replace(word, ""), Whose.Buyer)
            ?? Personal(QuestionWord().Replace(word, ""), Whose.Second);
    }

    /// <summary>Plain, and without what stands in brackets. Empty for a cell that is no header.</summary>
    public static string WordOf(string header) =>
        header.Length > MaxLength || header.Contains('@', StringComparison.Ordinal)
            ? ""
            : CellText.Plain(Aside().Replace(header, ""));

    public static bool IsOtherCurrency(string header) => OtherCurrency().IsMatch(header);

    public static bool SaysDollars(string header) => Dollars().IsMatch(header);

    private static bool IsPersonal(RosterRole role) =>
        role is RosterRole.Email or RosterRole.Name or RosterRole.FirstName or RosterRole.LastName;

    private static HeaderMeaning? Personal(string word, Whose whose) =>
        Spellings.TryGetValue(word, out var role) && IsPersonal(role) && !AttendeeWord().IsMatch(word)
            ? new(role, whose)
            : null;

    [GeneratedRegex(
        "^(attendee(name(?=.))?|participants?|student|learner|registrant|(ticket)?holder|ticket(?=first|last|email)|teilnehmer(in)?)"
            + "|((of|ofthe|du|del)?(attendee|participante?|asistente|student)|(des|der)?teilnehmer(s|in)?)$"
    )]
    private static partial Regex AttendeeWord();

    [GeneratedRegex(
        "^(buyers?|purchaser|order|booker|customer|billing|kaufer|besteller)|(buyer|purchaser|(del)?acheteur|(del)?comprador)$"
    )]
    private static partial Regex BuyerWord();

    [GeneratedRegex("^((whatis|whats)?your|guest)|[0-9]$")]
    private static partial Regex QuestionWord();

    [GeneratedRegex(@"\(.*\)|\[.*\]")]
    private static partial Regex Aside();

    [GeneratedRegex(@"\$|usd|dollar", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Dollars();

    [GeneratedRegex(
        @"^(budget|limit).*([\p{Sc}-[$]]|(?<![a-z])(euros?|eur|gbp|chf|cad|aud|inr|jpy|cents?)\b)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OtherCurrency();
}
