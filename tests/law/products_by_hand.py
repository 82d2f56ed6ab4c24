"""Each shipped product, worked out again from its description. Their examples come from here."""

from decimal import Decimal

from law.nonforfeiture_by_hand import CSO_2001, CSO_2017, Policy, cents, up

MODAL_FACTORS = {"annual": "1", "semiannual": "0.515", "quarterly": "0.2625", "monthly": "0.0875"}


def premiums(rate, face, fee, mode):
    premium = cents(rate * face / 1000 + fee)
    return {"rate": rate, "premium": premium, "modal_premium": cents(premium * Decimal(MODAL_FACTORS[mode]))}


def whole_life(issue_age, sex, smoker, plan, face, duration, mode="annual"):
    table, pay = CSO_2017[sex, smoker], 20 if plan == "20-pay" else 999
    charge = "1.50" if face < 50_000 else "1.00" if face < 100_000 else "0.70" if face < 250_000 else "0.50"
    rate = cents(Decimal("1.15") * Policy(table, issue_age, "0.035", pay).net_premium) + Decimal(charge)
    # Up to 20 premiums, the commissioners reserve is the net level reserve of a policy issued a year later.
    later = Policy(table, issue_age + 1, "0.035", pay - 1)
    reserve = later.benefits(duration - 1) - later.net_premium * later.annuity(duration - 1)
    values = Policy(table, issue_age, "0.04", pay).values(duration)
    del values["extended_term_endowment"]
    return premiums(rate, face, 24, mode) | values | {"reserve": up(max(reserve, 0))}


def endowment(issue_age, sex, plan, face, duration, mode="annual"):
    term = 20 if plan == "20-year" else 65 - issue_age
    policy = Policy(CSO_2017[sex, "composite"], issue_age, "0.04", term=term, endowment=1000)
    return premiums(cents(Decimal("1.15") * policy.net_premium + 1), face, 30, mode) | policy.values(duration)


def participating(issue_age, sex, face, duration, mode="annual", debt=0):
    policy = Policy(CSO_2017[sex, "composite"], issue_age, "0.04")
    adjusted = (policy.benefits(0) + policy.allowance) / policy.annuity(0)
    additions = dividend = 0
    for t in range(2, duration + 1):
        interest_gain = Decimal("0.01") * (up(policy.minimum(t - 1)) + adjusted)
        mortality_gain = Decimal("0.3") * policy.q[t - 1] * (1000 - up(policy.minimum(t)))
        dividend = cents(interest_gain + mortality_gain)
        additions += up(1000 * dividend / policy.benefits(t))
    values = policy.values(duration)
    total = up(values["cash_value"] + additions * policy.benefits(duration) / 1000)
    del values["extended_term_endowment"]
    extras = {"dividend": dividend, "additions": additions, "surrender_value": max(0, total - debt)}
    return premiums(cents(Decimal("1.4") * policy.net_premium + 1), face, 30, mode) | values | extras


def level_term(issue_age, sex, smoker, term, face, mode="annual", state="WA"):
    policy = Policy(CSO_2017[sex, smoker], issue_age, "0.04", term=term)
    longest, age = (30, 81) if state == "NY" else (20, 71)
    greatest = max(policy.minimum(t) for t in range(term))
    level = term <= longest and issue_age + term < age
    exemption = "level term" if level else "small values" if greatest <= 25 else "none"
    return premiums(cents(Decimal("1.1") * policy.net_premium), face, 60, mode) | {"exemption": exemption}


def renewable_term(
    term, issue_age, sex, risk_class, face, duration, table_rating=0, waiver=False, child_units=0
):
    rates = Policy(CSO_2017[sex, "smoker" if risk_class == "tobacco" else "nonsmoker"], issue_age, "0.045").q
    share = Decimal({"preferred": "0.5", "standard": "0.75", "tobacco": "0.8"}[risk_class])
    charge = Decimal("0.30" if face < 250_000 else "0.15" if face < 1_000_000 else "0.10")
    level = cents(1000 * share * sum(rates[:term]) / term) + charge
    rate = level if duration < term else cents(3000 * rates[duration])
    base = cents(Decimal(face) / 1000 * (rate + cents(rate * table_rating / 4)) + 65)
    waiver_share = Decimal("0.10" if issue_age < 40 else "0.15" if issue_age < 50 else "0.25")
    riders = waiver * cents(waiver_share * base) + Decimal("5.50") * child_units
    return {"rate": rate, "premium": base + riders * (issue_age + duration < 65)}


def final_expense(issue_age, sex, face, duration, mode="annual"):
    policy = Policy(CSO_2001[sex], issue_age, "0.04", amount=lambda k: [300, 700, 1000][min(k, 2)])
    values = policy.values(duration)
    del values["extended_term_endowment"]
    return premiums(cents(Decimal("1.6") * policy.net_premium), face, 36, mode) | values


def tabled_values(issue_age, sex, duration):
    policy = Policy(CSO_2017[sex, "composite"], issue_age, "0.04", pay=20)
    value = up(policy.graded_value(duration, 10), "1")
    return {"cash_value": value, "paid_up": policy.paid_up(duration, value)}


PRODUCTS = {
    "whole-life": whole_life,
    "endowment": endowment,
    "participating-whole-life": participating,
    "level-term": level_term,
    "renewable-term": renewable_term,
    "final-expense": final_expense,
    "tabled-values": tabled_values,
}
