using System.Text.RegularExpressions;
using AnyAscii;

namespace Minter.Ledger.Rosters;

internal enum Role
{
    Email,
    Name,
    FirstName,
    LastName,
    Group,
    Budget,
}

/// <summary>Knows a roster's headers, as spreadsheets and course systems spell them.</summary>
internal static partial class RosterColumns
{
    private static readonly Dictionary<string, Role> Spellings = (
        from known in new Dictionary<Role, string>
        {
            [Role.Email] =
                "email emails emailaddress emailaddresses mail mailadresse emailadresse emailadres courriel adressedecourriel "
                + "adresseemail adressemail correo correoelectronico direcciondecorreo epost primaryemail studentemail",
            [Role.Name] =
                "name names fullname displayname student studentname participant attendee attendeename "
                + "nom nomcomplet nombrecompleto naam namn vollstandigername",
            [Role.FirstName] =
                "firstname first givenname givennames forename vorname prenom nombre nome voornaam fornamn",
            [Role.LastName] =
                "lastname last surname familyname nachname familienname nomdefamille apellido apellidos cognome "
                + "sobrenome achternaam efternamn",
            [Role.Group] =
                "group groups groupname team teams teamname gruppe gruppen groupe groupes equipe grupo grupos equipo gruppo groep",
            [Role.Budget] =
                "budget budgetusd budgetinusd budgetus budgetdollars budgetindollars limit limitusd allowance presupuesto",
        }
        from spelling in known.Value.Split(' ')
        select (spelling, known.Key)
    ).ToDictionary();

    /// <summary>A budget in another currency counts as one, so that it is refused and not passed over.</summary>
    public static Role? RoleOf(string header) =>
        header.Length > 60 || header.Contains('@', StringComparison.Ordinal) ? null
        : IsOtherCurrency(header) ? Role.Budget
        : Spellings.TryGetValue(Plain(Aside().Replace(header, "")), out var role) ? role
        : null;

    /// <summary>Without case, accents, spaces and punctuation.</summary>
    public static string Plain(string text) =>
        string.Concat(text.Transliterate().Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();

    public static bool IsOtherCurrency(string header) => OtherCurrency().IsMatch(header);

    [GeneratedRegex(@"\(.*\)|\[.*\]")]
    private static partial Regex Aside();

    [GeneratedRegex(
        @"^(budget|limit).*([\p{Sc}-[$]]|(?<![a-z])(euros?|eur|gbp|chf|cad|aud|inr|jpy|cents?)\b)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OtherCurrency();
}
