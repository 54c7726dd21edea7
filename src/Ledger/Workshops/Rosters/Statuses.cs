using System.Text.RegularExpressions;

namespace Minter.Ledger.Rosters;

internal enum Standing
{
    Unknown,
    In,
    Out,
}

/// <summary>Knows the columns and the words that say whether someone takes part. Having checked in is not among them.</summary>
internal static partial class Statuses
{
    private const int LongestValue = 60;

    private static readonly HashSet<string> Yes = Words("yes y true ja oui si sim tak да はい 是");
    private static readonly HashSet<string> No = Words("no n false nein non nao nee nej nie нет いいえ 否");

    private static readonly HashSet<string> In = Words(
        "active approved accepted attending attended going confirmed registered enrolled paid free valid complete completed ok "
            + "checkedin notcheckedin checkedout current available issued booked partiallyrefunded partialrefund webregistered "
            + "aktiv bezahlt bestatigt angemeldet zugesagt zugelassen eingeschrieben actif inscrit inscrite confirme confirmee paye "
            + "activo activa inscrito inscrita confirmado confirmada pagado aprobado ativo pago attivo confermato actief betaald"
    );

    private static readonly HashSet<string> Out = Words(
        "pending pendingapproval approvalpending pendingreview awaitingapproval requiresapproval invited invitee waiting wait void drop "
            + "invalid unavailable unapproved left refund noresponse notresponded eingeladen ausstehend offen invite invitado enattente "
            + "pendiente pendente baja refuse refusee 取消 已取消 キャンセル отменен отменено отчислен"
    );

    /// <param name="word">As <see cref="Headers.WordOf"/> gives it.</param>
    public static bool IsHeader(string word) => StatusHeader().IsMatch(word) || IsQuestion(word) || MayBeOther(word);

    /// <summary>"State" may be part of an address, so it counts only with a known status under it.</summary>
    public static bool MayBeOther(string word) =>
        word is "state" or "estado" or "stato" or "etat" or "response" or "role";

    /// <param name="word">The header's. Under "Cancelled", it is yes that leaves someone out.</param>
    public static Standing Of(string word, string value)
    {
        var plain = value.Length > LongestValue ? "" : CellText.Plain(value);
        if (MayBeOther(word) && plain.Length <= 3)
        {
            return Standing.Unknown;
        }

        var isLeaving = LeavingHeader().IsMatch(word);
        var opening = plain is "" ? "" : CellText.Plain(value.Split(',', '!', '(')[0]);

        // Under "Status" a digit is some system's code: Moodle's 0 is active.
        if (Yes.Contains(opening) || (plain is "1" && IsQuestion(word)) || (plain is "x" && isLeaving))
        {
            return isLeaving ? Standing.Out : Standing.In;
        }

        if (No.Contains(opening) || (plain is "0" && IsQuestion(word)))
        {
            return isLeaving ? Standing.In : Standing.Out;
        }

        return In.Contains(plain) ? Standing.In
            : Out.Contains(plain) || OutStem().IsMatch(plain) ? Standing.Out
            : Standing.Unknown;
    }

    private static bool IsQuestion(string word) => JoiningHeader().IsMatch(word) || LeavingHeader().IsMatch(word);

    private static HashSet<string> Words(string words) => [.. words.Split(' ').Select(CellText.Plain)];

    [GeneratedRegex(
        "^(approval|attendee|participant|participation|guest|student|user|member|account|order|ticket|booking|payment|refund|rsvp|"
            + "registration|registrant|reg|enroll?ment|enrol|course|roster|application|invite|invitation|response|workflow|"
            + "bestell|teilnahme|anmelde|buchungs)(status|state)$|^(status|statut|estatus|situacao)$"
            + "|^(statut|estado|stato|etat)d.*(inscri|iscri|command|pedido|ordine|particip|asist|matric)"
    )]
    private static partial Regex StatusHeader();

    [GeneratedRegex(
        "^(is)?(rsvp|rsvpresponse|attending|going|approved|accepted|enrolled|active|valid|availability|teilnahme|zusage)$"
            + "|^(will|can|are)you(be)?(attend|attending|come|coming)(the(event|workshop))?$"
    )]
    private static partial Regex JoiningHeader();

    [GeneratedRegex(
        "^(is)?(cancell?ed|refunded|void|voided|dropped|withdrawn|suspended|inactive|waitlist|waitlisted|declined|storniert)$"
    )]
    private static partial Regex LeavingHeader();

    /// <summary>Systems add a reason or a date, as in "Cancelled by host".</summary>
    [GeneratedRegex(
        "^(order|ticket|registration|fully|web|on|onthe|self|course)?(cancel(?!l?ationrequest)|refunded|drop(?!in)|withdr|inactiv|declin|"
            + "denied|reject|waitlist|waitinglist|voided|expired|suspend|deleted|removed|revoked|blocked|banned|disabled|deactivated|"
            + "unenrol|unregist|deregist|transferred$|abandon|"
            + "not(attending|going|coming|approved|accepted|enrolled|registered|active|current)|"
            + "(cant|cannot)(go|attend|come|make)|storn|abgesagt|abgemeldet|abgelehnt|abgelaufen|erstattet|warteliste|inaktiv|gesperrt|"
            + "exmatrik|nimmtnichtteil|annul|rembours|inactif|desinscri|listedattente|neparticipepas|expir|anulad|reembols|rechazad|"
            + "retirad|listadeespera|noasist|inativ|recusad|rimborsat|rifiutat|ritirat|listadattesa|"
            + "geannuleerd|afgemeld|wachtlijst|avbokad)"
    )]
    private static partial Regex OutStem();
}
